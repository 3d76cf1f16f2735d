"""Writing a stage's table as Parquet files, month by month."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from pd_pipeline.atomic import flush
from pd_pipeline.database import PARQUET_OPTIONS, Connection, column_types, declared_columns, identifier, literal
from pd_pipeline.parallel import share_out
from pd_pipeline.schema import Table


@dataclass(frozen=True)
class ResultFile:
    """`statistics` are what the writer saw in each column, by its quoted name: min, max, null_count, has_nan."""

    month: date
    path: Path
    rows: int
    statistics: Mapping[str, Mapping[str, str]]


def write_table(db: Connection, table: Table, months: Sequence[date], folder: Path, singly: bool) -> list[ResultFile]:
    """Write files in `folder/<month>/`; a month without rows has none.

    Sorting rows into months costs as much as writing them. `singly` spares that with a query per month.
    """
    parts = folder / f"{table.name}.parts"
    # An ENUM is read back as text, so it need not be cast.
    enums = {name for name, kind in column_types(db, identifier(table.name)).items() if kind.startswith("enum")}
    written: list[ResultFile] = []

    def write(writer: Connection, wanted: Sequence[date]) -> None:
        target, options = parts, ", partition_by (month), write_partition_columns"
        if singly:
            target, options = parts / f"month={wanted[0]}" / "data_0.parquet", ""
            target.parent.mkdir(parents=True)
        reports = writer.execute(
            f"copy (select {declared_columns(table, as_they_are=enums)} from {identifier(table.name)} "
            f"where month in ({', '.join(f'date {literal(str(month))}' for month in wanted)})) "
            f"to {literal(str(target))} ({PARQUET_OPTIONS}, return_stats{options})"
        ).fetchall()
        for name, rows, _, _, statistics, *_ in (report for report in reports if report[1]):
            path = Path(name)
            month = date.fromisoformat(path.parent.name.removeprefix("month="))
            (folder / str(month)).mkdir(exist_ok=True)
            placed = path.rename(folder / str(month) / f"{table.name}.{path.name}")
            if singly:
                flush(placed)  # While other months are being written, rather than after them all.
            written.append(ResultFile(month, placed, rows, statistics))

    if singly:
        share_out(write, [[month] for month in months], db.cursor)
    else:
        write(db, months)
    return sorted(written, key=lambda file: file.path)
