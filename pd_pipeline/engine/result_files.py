"""Writing a stage's table as Parquet files, month by month."""

import shutil
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from pd_pipeline.core.atomic import flush
from pd_pipeline.core.database import (
    KEY_NO,
    PARQUET_OPTIONS,
    Connection,
    column_types,
    declared_columns,
    identifier,
    literal,
)
from pd_pipeline.core.parallel import share_out
from pd_pipeline.core.schema import Table

Statistics = Mapping[str, Mapping[str, str]]


@dataclass(frozen=True)
class ResultFile:
    """`statistics` are what the writer saw in each column, by its quoted name: min, max, null_count, has_nan.

    If the table is stored in two parts, `path` holds the facts and `keys` the other columns, of all months written.
    """

    month: date
    path: Path
    rows: int
    statistics: Statistics
    keys: Path | None = None


def write_table(db: Connection, table: Table, months: Sequence[date], folder: Path, singly: bool) -> list[ResultFile]:
    """Write files in `folder/<month>/`; a month without rows has none.

    Sorting rows into months costs as much as writing them. `singly` spares that with a query per month.
    """
    return _write_months(db, table, _select(db, table, table.name), months, folder, singly)


def write_in_two_parts(db: Connection, table: Table, months: Sequence[date], folder: Path) -> list[ResultFile]:
    """Like `write_table`, but the keys are written once. Each month links to them, so that its folder stands alone."""
    keys = folder / f"{table.name}.keys-{uuid.uuid4().hex}.parquet"
    statistics = db.execute(
        f"copy ({_select(db, table, f'{table.name}_keys')}) to {literal(str(keys))} ({PARQUET_OPTIONS}, return_stats)"
    ).fetchall()[0][4]
    files = _write_months(db, table, _select(db, table, f"{table.name}_facts"), months, folder, singly=True)
    for file in files:
        try:
            file.path.with_name(keys.name).hardlink_to(keys)
        except OSError:  # Not every file system has links.
            shutil.copy(keys, file.path.parent)
    return [replace(file, statistics={**statistics, **file.statistics}, keys=keys) for file in files]


def _select(db: Connection, table: Table, relation: str) -> str:
    """Those of the table's columns that the relation has. An ENUM is read back as text, so it need not be cast."""
    found = column_types(db, identifier(relation))
    if relation != table.name:
        table = replace(table, columns=tuple(column for column in table.columns if column.name in found))
    columns = declared_columns(table, as_they_are=[name for name, kind in found.items() if kind.startswith("enum")])
    return f"select {columns}{'' if relation == table.name else f', {KEY_NO}'} from {identifier(relation)}"


def _write_months(
    db: Connection, table: Table, select: str, months: Sequence[date], folder: Path, singly: bool
) -> list[ResultFile]:
    parts = folder / f"{table.name}.parts"
    written: list[ResultFile] = []

    def write(writer: Connection, wanted: Sequence[date]) -> None:
        target, options = parts, ", partition_by (month), write_partition_columns"
        if singly:
            target, options = parts / f"month={wanted[0]}" / "data_0.parquet", ""
            target.parent.mkdir(parents=True)
        reports = writer.execute(
            f"copy ({select} where month in ({', '.join(f'date {literal(str(month))}' for month in wanted)})) "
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
