"""Printing rows as a table, CSV or JSON."""

import csv
import json
import math
import textwrap
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import accumulate
from typing import Any, TextIO

from pd_pipeline.core.wording import printable

Rows = Iterable[Sequence[Any]]

# A spreadsheet runs a cell that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_SHORTEST_TEXT = 24


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _cell(value: object) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.2f}" if 1e4 <= abs(value) < 1e15 else f"{value:.6g}"
    return printable(str(value))


def render_table(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    """Aligned columns for a person, with numbers rounded."""
    from tabulate import tabulate

    sides = ["right" if any(_is_number(row[index]) for row in rows) else "left" for index in range(len(names))]
    cells = [[_cell(value) for value in row] for row in rows]
    options: dict[str, Any] = {
        "disable_numparse": True,
        "preserve_whitespace": True,
        "colalign": sides if rows else None,
    }
    return tabulate(cells, [_cell(name) for name in names], **options)


def fitted_table(names: Sequence[str], rows: Sequence[Sequence[Any]], width: int) -> str:
    """A table no wider than `width`. Long text is cut first, then the last columns go, and a note says which."""
    for longest in (None, 60, 40, _SHORTEST_TEXT):
        cells = [[_cut(value, longest) for value in row] for row in rows]
        # The library pads a heading by two, and puts two spaces between columns.
        widths = [max([len(_cell(name)) + 2, *(len(_cell(row[i])) for row in cells)]) for i, name in enumerate(names)]
        shown = max(1, sum(total - 2 <= width for total in accumulate(own + 2 for own in widths)))
        if shown >= len(names):
            break
    table = render_table(names[:shown], [row[:shown] for row in cells])
    if shown >= len(names):
        return table
    note = f"Not shown: {', '.join(map(_cell, names[shown:]))}. Select fewer columns, or give --format csv."
    return f"{table}\n{textwrap.fill(note, width)}"


def _cut(value: object, longest: int | None) -> object:
    is_long = longest and isinstance(value, str | list | dict) and len(_cell(value)) > longest
    return _cell(value)[: longest - 3] + "..." if longest and is_long else value


def _defuse(value: object) -> object:
    if isinstance(value, str) and (value.startswith(_FORMULA_STARTS) or value.lstrip().startswith(_FORMULA_STARTS)):
        return "'" + value
    return str(value).lower() if isinstance(value, bool) else value


def write_csv(names: Sequence[str], rows: Rows, stream: TextIO) -> None:
    """Full precision. Text that a spreadsheet would run gets a leading apostrophe; numbers are left alone."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_defuse, names))
    writer.writerows(map(_defuse, row) for row in rows)


def _plain(value: Any) -> Any:
    """The value as JSON can hold it: it has no NaN, infinity or dates."""
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)


def write_json(names: Sequence[str], rows: Rows, stream: TextIO) -> None:
    """An array with an object per row. A name that repeats gets a number."""
    keys = [
        f"{name}_{names[:index].count(name)}" if name in names[:index] else name for index, name in enumerate(names)
    ]
    stream.write("[")
    for index, row in enumerate(rows):
        stream.write(",\n " * (index > 0) + json.dumps(_plain(dict(zip(keys, row, strict=True))), ensure_ascii=False))
    stream.write("]\n")
