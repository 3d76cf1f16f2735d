"""Finding a file's header, and where each of the feed's columns is to come from."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache

from pd_pipeline.core.errors import suggestion
from pd_pipeline.core.settings.feeds import FileSettings
from pd_pipeline.feeds.limits import FileRefusedError, check_columns
from pd_pipeline.feeds.tables import SOURCE_COLUMNS, Feed

SEARCHED_ROWS = 100
# A further column cannot have a name that the pipeline itself adds to a statement.
_RESERVED = {"statement_id", "known_date", "superseded_date", "latest_from", "latest_until", "becomes_latest", "line"}
_RESERVED |= {column.name for column in SOURCE_COLUMNS}

Rows = Sequence[Sequence[str]]


def plain_name(header: str) -> str:
    """ "Total Assets " becomes total_assets."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", header).lower()).strip("_")


@lru_cache(maxsize=4096)
def match_key(header: str) -> str:
    return plain_name(header).replace("_", "") or header.strip()


@dataclass(frozen=True)
class Header:
    """Row `index` of the file's first rows. `positions` and `constants` are by our names, further columns included."""

    index: int
    cells: Sequence[str]
    positions: dict[str, int]
    constants: dict[str, str]

    def label(self, column: str) -> str:
        """Our name, and the file's if that is another."""
        theirs = self.cells[self.positions[column]].strip() if column in self.positions else column
        return column if match_key(theirs) == match_key(column) else f"{column} ({theirs})"


@dataclass(frozen=True)
class HeaderSearch:
    feed: Feed
    settings: FileSettings
    file_name: str

    def _keys(self, column: str) -> list[str]:
        return [match_key(name) for name in (self.settings.columns.get(column), column) if name]

    def _lacking(self, row: Sequence[str]) -> list[tuple[str, ...]]:
        present = set(map(match_key, filter(None, row)))
        given = {*self.settings.constants, *self.settings.from_file_name, *self.settings.from_title}
        return [
            group
            for group in self.feed.header_needs
            if not any(name in given or present.intersection(self._keys(name)) for name in group)
        ]

    def fit(self, row: Sequence[str]) -> tuple[bool, int]:
        """Whether the row can be the header, and how many of the feed's columns it names."""
        present = set(map(match_key, filter(None, row)))
        named = sum(bool(present.intersection(self._keys(name))) for name in {*self.feed.names, *self.settings.columns})
        return named > 0 and not self._lacking(row), named

    def best(self, rows: Rows) -> tuple[bool, int, int]:
        """How well the likeliest header among the rows fits, and its number of cells."""
        return max(((*self.fit(row), sum(map(bool, row))) for row in rows), default=(False, 0, 0))

    def find(self, rows: Rows, lines: Sequence[int]) -> Header:
        fits = [self.fit(row) for row in rows]
        index = next((index for index, (whole, _) in enumerate(fits) if whole), None)
        if index is None:
            index = max(range(len(rows)), key=lambda index: (fits[index][1], sum(map(bool, rows[index])), -index))
            raise FileRefusedError(self._no_header(rows[index]), lines[index])
        check_columns(len(rows[index]))
        positions = self._positions(rows[index], lines[index])
        constants = self._constants("\n".join(" ".join(filter(None, row)) for row in rows[:index]), positions)
        return Header(index, rows[index], positions, constants)

    def _no_header(self, row: Sequence[str]) -> str:
        lacking = self._lacking(row) or self.feed.header_needs
        wanted = [" or ".join(self.settings.columns.get(name, name) for name in group) for group in lacking]
        found = [cell.strip()[:40] for cell in row if cell.strip()]
        unused = [cell for cell in found if match_key(cell) not in map(match_key, self.feed.names)]
        return (
            f"the header lacks {', '.join(wanted)}; it has {', '.join(found[:30])}.{suggestion(wanted[0], unused)} "
            f'Under [feeds.{self.feed.name}], name the file\'s column in columns = {{ {lacking[0][0]} = "..." }}, '
            "or give a value for the whole file in constants."
        )

    def _positions(self, cells: Sequence[str], line: int) -> dict[str, int]:
        places: dict[str, list[int]] = {}
        for place, cell in enumerate(cells):
            places.setdefault(match_key(cell), []).append(place)
        positions = {}
        for name in dict.fromkeys([*self.feed.names, *self.settings.columns]):
            if name == "extract_date":
                continue
            found = next((places[key] for key in self._keys(name) if key in places), [])
            exact = [place for place in found if cells[place].strip() == self.settings.columns.get(name)]
            found = exact or found
            if len(found) > 1:
                raise FileRefusedError(
                    f"columns {found[0] + 1} and {found[1] + 1} have this name. Rename one.", line, name
                )
            taken = name not in self.settings.columns and match_key(name) in map(
                match_key, self.settings.columns.values()
            )
            if found and (not taken or any(name in group for group in self.feed.header_needs)):
                positions[name] = found[0]
            elif name in self.settings.columns:
                theirs = self.settings.columns[name]
                raise FileRefusedError(
                    f"the header lacks {theirs!r}, which `columns` names.{suggestion(theirs, cells)}", line, name
                )
        used = set(positions.values())
        for place, cell in enumerate(cells if self.feed.open else ()):
            if place not in used and (name := plain_name(cell)):
                while name in positions or name in _RESERVED or name in self.feed.names:
                    name += "_in_file"
                positions[name] = place
        return positions

    def _constants(self, title: str, positions: dict[str, int]) -> dict[str, str]:
        constants = {
            name: f"{value:.15f}E+00" if isinstance(value, float) else str(value)
            for name, value in self.settings.constants.items()
        }
        for setting, text in {"from_file_name": self.file_name, "from_title": title}.items():
            for name, pattern in getattr(self.settings, setting).items():
                if match := re.search(pattern, text):
                    constants[name] = match[1 if match.re.groups else 0] or ""
                elif name not in positions:
                    raise FileRefusedError(
                        f"the pattern {pattern!r} of {setting} finds nothing in {text[:200]!r}.", column=name
                    )
        return {name: value for name, value in constants.items() if name not in positions}

    def near_misses(self, header: Header) -> list[str]:
        """Columns that may be one of ours, misspelt."""
        absent = [name for name in self.feed.names if name not in header.positions and name not in header.constants]
        used = {header.positions[name] for name in self.feed.names if name in header.positions}
        return [
            f"the file's {cell.strip()!r} is not read as {near[0]}. If it should be, say so in `columns`."
            for place, cell in enumerate(header.cells)
            if place not in used and (near := get_close_matches(plain_name(cell), absent, 1, 0.9))
        ]
