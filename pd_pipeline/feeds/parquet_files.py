"""Presenting a Parquet file's columns as cells. Its rows count from line 1."""

import re
import shutil
from pathlib import Path

from pd_pipeline.core.database import Connection, column_types, literal, parquet_scan
from pd_pipeline.feeds.cell_table import CellTable
from pd_pipeline.feeds.header import HeaderSearch
from pd_pipeline.feeds.limits import FileRefusedError, check_columns, check_unpacked


def _simplified(column: str, kind: str, zone: str | None) -> str:
    """The column as a date, a number or text."""
    if zone:
        if offset := re.fullmatch(r"([+-])(\d\d):(\d\d)", zone):
            return f"(timezone('UTC', {column}) {offset[1]} to_minutes({int(offset[2]) * 60 + int(offset[3])}))::date"
        return f"timezone({literal(zone)}, {column})::date"
    if kind.startswith(("timestamp", "date")):
        return f"{column}::date"
    if kind == "float":
        return f"{column}::varchar::double"
    return (
        column
        if re.fullmatch(r"double|u?(tiny|small|big|huge)?int(eger)?|decimal\(.*\)", kind)
        else f"{column}::varchar"
    )


def read_parquet(db: Connection, path: Path, search: HeaderSearch, folder: Path) -> CellTable:
    import duckdb
    import pyarrow as pa
    import pyarrow.parquet as pq

    if not str(path).isprintable() or "\\" in path.name:
        path = Path(shutil.copyfile(path, folder / "file.parquet"))
    try:
        metadata = pq.read_metadata(path)
        schema = metadata.schema.to_arrow_schema()
        check_columns(len(schema))
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        check_unpacked(sum(group.total_byte_size for group in groups), path.stat().st_size)
        header = search.find([schema.names], [0])
        scan = f"{parquet_scan([path])} as file ({', '.join(f'c{place}' for place in range(len(schema)))})"
        kinds = column_types(db, scan)
        columns = [
            f"{_simplified(name, kinds[name], getattr(field.type, 'tz', None))} as {name}"
            for name, field in zip(kinds, schema, strict=True)
        ]
        db.execute("set preserve_insertion_order = true")
        db.execute(f"create or replace table all_cells as select {', '.join(columns)} from {scan}")
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError, OSError, duckdb.InvalidInputException) as error:
        if isinstance(error, OSError) and error.errno:
            raise
        raise FileRefusedError(f"the Parquet file is cut off or damaged ({str(error).splitlines()[0]})") from None
    finally:
        db.execute("set preserve_insertion_order = false")
    db.execute("create or replace view cells as select rowid + 1 as line, null::varchar as overflow, * from all_cells")
    return CellTable(header, typed=True)
