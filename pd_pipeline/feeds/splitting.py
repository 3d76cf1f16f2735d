"""Splitting text into cells with DuckDB's reader or Arrow's. Neither is left to guess anything."""

from collections.abc import Mapping
from pathlib import Path

import duckdb

from pd_pipeline.core.database import Connection, exact_path

# Arrow's rows lie outside the memory limit, so it gets only files up to this size.
_SMALL_BYTES = 32_000_000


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


def split_regular(db: Connection, path: Path, types: Mapping[str, str], delimiter: str, first_line: int) -> str | None:
    """For text in which every line is known to be one row: a query for the rows and their `line`, if they all fit.

    Arrow is the quicker. DuckDB's rows are in the table `plain`.
    """
    if path.stat().st_size > _SMALL_BYTES:
        fitted = split_natively(db, "plain", path, types, delimiter, first_line)
        return f"select rowid + {first_line} as line, * from plain" if fitted else None
    import numpy as np
    import pyarrow as pa
    from pyarrow import csv

    kinds = {"varchar": "string", "date": "date32", "boolean": "bool", "integer": "int32", "double": "float64"}
    try:
        rows = csv.read_csv(
            pa.BufferReader(path.read_bytes()),
            csv.ReadOptions(column_names=list(types), skip_rows=first_line - 1, use_threads=False),
            csv.ParseOptions(delimiter=delimiter),
            csv.ConvertOptions(
                column_types={name: kinds[kind] for name, kind in types.items()},
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None
    lines = pa.array(np.arange(first_line, first_line + len(rows), dtype=np.int64))
    db.register("arrow_rows", rows.add_column(0, "line", lines))
    return "from arrow_rows"
