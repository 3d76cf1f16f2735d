"""Presenting a Parquet file's columns as cells. Its rows count from line 1."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import duckdb

from pd_pipeline.core.database import Connection, column_types, parquet_scan
from pd_pipeline.feeds.formats.cell_table import CellTable, as_text, simplified
from pd_pipeline.feeds.formats.limits import FileRefusedError, check_columns, check_unpacked
from pd_pipeline.feeds.shapes.header import Header, HeaderSearch, Rows

_FIRST_ROWS = 100


@contextmanager
def _refusing_damage() -> Iterator[None]:
    import pyarrow as pa

    try:
        yield
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError, OSError, duckdb.InvalidInputException) as error:
        if isinstance(error, OSError) and error.errno:
            raise
        raise FileRefusedError(f"the Parquet file is cut off or damaged ({str(error).splitlines()[0]})") from None


class ParquetFile:
    lines = range(_FIRST_ROWS + 1)

    def __init__(self, path: Path, search: HeaderSearch, folder: Path) -> None:
        import pyarrow.parquet as pq

        if not str(path).isprintable() or "\\" in path.name:
            path = Path(shutil.copyfile(path, folder / "file.parquet"))
        self.path, self.search = path, search
        with _refusing_damage():
            metadata = pq.read_metadata(path)
            self.schema = metadata.schema.to_arrow_schema()
        check_columns(len(self.schema))
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        check_unpacked(sum(group.total_byte_size for group in groups), path.stat().st_size)

    @cached_property
    def rows(self) -> Rows:
        import pyarrow.parquet as pq

        with _refusing_damage(), pq.ParquetFile(self.path) as file:
            batch = next(file.iter_batches(_FIRST_ROWS), None)
            columns = [list(map(as_text, column.to_pylist())) for column in (batch.columns if batch else ())]
        return [self.schema.names, *zip(*columns, strict=True)]

    def read(self, db: Connection) -> CellTable:
        header = Header(range(1), self.schema.names)
        header = header if self.search.settings.reshapes else self.search.place(header, None)
        scan = f"{parquet_scan([self.path])} as file ({', '.join(f'c{place}' for place in range(len(self.schema)))})"
        with _refusing_damage():
            columns = [
                f"{simplified(name, kind, getattr(field.type, 'tz', None))} as {name}"
                for (name, kind), field in zip(column_types(db, scan).items(), self.schema, strict=True)
            ]
            db.execute("set preserve_insertion_order = true")
            db.execute(f"create table all_cells as select {', '.join(columns)} from {scan}")
            db.execute("set preserve_insertion_order = false")
        db.execute("create view cells as select rowid + 1 as line, null::varchar as overflow, * from all_cells")
        return CellTable(header, typed=True)
