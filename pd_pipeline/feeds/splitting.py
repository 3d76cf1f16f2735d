"""Splitting text into cells with DuckDB's own reader."""

from collections.abc import Mapping
from pathlib import Path

import duckdb

from pd_pipeline.database import Connection, exact_path


def split_natively(
    db: Connection, table: str, path: Path, types: Mapping[str, str], delimiter: str, first_line: int, values: str = "*"
) -> bool:
    """Make a table of the rows in their order, and say whether each fitted the columns. Nothing is guessed."""
    db.execute("set preserve_insertion_order = true")
    try:
        db.execute(
            f"create or replace table {table} as select {values} from read_csv(?, columns = ?, delim = ?, skip = ?, "
            """header = false, auto_detect = false, quote = '"', escape = '"', compression = 'none', """
            "hive_partitioning = false)",
            [exact_path(path), types, delimiter, first_line - 1],
        )
    except (duckdb.InvalidInputException, duckdb.ConversionException):
        return False
    finally:
        db.execute("set preserve_insertion_order = false")
    return True
