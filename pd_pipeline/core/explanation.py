"""One entity in one month, and the pieces that an explanation is made of."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from pd_pipeline.core.month_view import MonthView, Row
from pd_pipeline.core.months import label, month_end
from pd_pipeline.core.wording import number

OWN = "entity_id = $entity"
MOST_ROWS = 24


class Grid(NamedTuple):
    names: Sequence[str]
    rows: Sequence[Sequence[Any]]


class Line(NamedTuple):
    """A column of a result table, with the words for it."""

    column: str
    words: str
    shown: Callable[[Any], str] = number


Block = str | Grid


def listed(rows: Sequence[Row], *columns: str) -> Iterator[Block]:
    """Rows as they are, without the columns that all leave empty."""
    names = [name for name in columns or (rows[0] if rows else ()) if any(row[name] is not None for row in rows)]
    if rows:
        yield Grid([name.replace("_", " ") for name in names], [[row[n] for n in names] for row in rows[:MOST_ROWS]])
    if len(rows) > MOST_ROWS:
        yield f"... and {len(rows) - MOST_ROWS:,} more."


@dataclass(frozen=True)
class Case:
    """`before` is None where the month before is not published."""

    now: MonthView
    before: MonthView | None

    def pair(self, table: str, where: str = OWN) -> tuple[Row, Row]:
        return self.now.first(table, where), self.before.first(table, where) if self.before else {}

    def steps(self, now: Row, before: Row, steps: Sequence[Line]) -> Iterator[Block]:
        """The month's values beside last month's, with a mark on those that changed."""
        rows = []
        for column, words, shown in steps:
            new, old = shown(now[column]), shown(before.get(column))
            if now[column] is not None or before.get(column) is not None:
                rows.append([words, new, *([old, "changed" if new != old else ""] if before else [])])
        if rows:
            yield Grid(["", label(self.now.month), *([label(self.now.previous), ""] if before else [])], rows)
        for note in ("reason", "warning"):
            if now.get(note):
                yield f"{'No result' if note == 'reason' else 'Warning'}: {now[note]}"

    def terms(self, table: str, key: str, columns: Mapping[str, str], compared: str) -> Iterator[Block]:
        """The terms of a sum, the largest first, with how each moved since last month."""
        rows = self.now.table(table, OWN, f"abs({compared}) desc nulls last, {key}")
        earlier = {row[key]: row[compared] for row in self.before.table(table, OWN)} if self.before else {}
        shown = []
        for row in rows:
            old = earlier.get(row[key])
            change = None if old is None or row[compared] is None else round(row[compared] - old, 9)
            shown.append({key: row[key], **{words: row[name] for name, words in columns.items()}, "change": change})
        yield from listed(shown)

    def statement(self, day: date | None) -> Iterator[Block]:
        """Where the statement of that date came from."""
        for row in self.now.rows(f"from input.statements where {OWN} and statement_date = $day", day=day):
            source = f"{row['source_file']}, line {row['source_line']}"
            if row["published_date"] and row["published_date"] > month_end(self.now.month):
                source = f"an earlier file; {source} restated it on {row['published_date']}"
            yield f"Statement of {day}: {source.removesuffix(', line None')}"
            yield from (f"  with values from {other}" for other in (row.get("other_sources") or "").splitlines())
