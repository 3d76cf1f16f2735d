"""Splitting text into cells with DuckDB's reader, which is left to guess nothing."""

from collections.abc import Mapping
from pathlib import Path

import duckdb

from pd_pipeline.core.database import Connection, exact_path


def split_natively(
    db: Connection, table: str, path: Path, types: Mapping[str, str], delimiter: str, first_line: int
) -> bool:
    """Make a table of the rows in their order, and say whether each fitted the columns."""
    db.execute("set preserve_insertion_order = true")
    try:
        db.execute(
            f"create or replace table {table} as from read_csv(?, columns = ?, delim = ?, skip = ?, "
            """header = false, auto_detect = false, quote = '"', escape = '"', compression = 'none', """
            "hive_partitioning = false)",
            [exact_path(path), types, delimiter, first_line - 1],
        )
    except (duckdb.InvalidInputException, duckdb.ConversionException):
        return False
    finally:
        db.execute("set preserve_insertion_order = false")
    return True
