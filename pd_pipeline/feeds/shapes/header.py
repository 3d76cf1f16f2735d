"""Finding a file's header, and where each of the feed's columns is to come from."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property, lru_cache
from statistics import median

from pd_pipeline.core.errors import suggestion
from pd_pipeline.core.settings.feeds import FileSettings, as_list
from pd_pipeline.feeds.formats.limits import FileRefusedError, NoHeaderError, check_columns
from pd_pipeline.feeds.tables.feed import SOURCE_COLUMNS, Feed
from pd_pipeline.feeds.values.dates import names_a_period
from pd_pipeline.feeds.values.spellings import EXACT, is_figure

# A further column cannot have a name that the pipeline itself adds to a statement.
_RESERVED = {"statement_id", "known_date", "superseded_date", "latest_from", "latest_until", "becomes_latest", "line"}
_RESERVED |= {column.name for column in SOURCE_COLUMNS}
_DATE_IN_A_NAME = re.compile(r"(?<!\d)(?:19|20)\d\d(?:[-_.]?\d\d){1,2}(?!\d)")

Rows = Sequence[Sequence[str]]


def plain_name(header: str) -> str:
    """ "Total Assets " becomes total_assets."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", header).lower()).strip("_")


@lru_cache(maxsize=16_384)
def match_key(header: str) -> str:
    return plain_name(header).replace("_", "") or header.strip()


def joined_names(rows: Rows) -> list[str]:
    """One name per column from a header of several rows, in which "Loans" may stand over "Gross" and "Net"."""
    if len(rows) == 1:
        return list(rows[0])
    width = max(map(len, rows))
    grid = [[cell.strip() for cell in row] + [""] * (width - len(row)) for row in rows]
    for level, row in enumerate(grid[:-1]):
        below = [any(lower[place] for lower in rows[level + 1 :] if place < len(lower)) for place in range(width)]
        for place in range(1, width):
            same_parent = not level or grid[level - 1][place] == grid[level - 1][place - 1]
            if not row[place] and below[place] and below[place - 1] and same_parent:
                row[place] = row[place - 1]
    return [" ".join(dict.fromkeys(filter(None, column))) for column in zip(*grid, strict=True)]


@dataclass(frozen=True)
class Header:
    """The rows `span` of the file's first rows, below a `title`. `cells` has a name for each of the file's columns.

    `positions` and `constants` are by our names, further columns included. `lacking` has a message for each column
    that the settings name and the file has not.
    """

    span: range
    cells: Sequence[str]
    title: str = ""
    positions: dict[str, int] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    lacking: dict[str, str] = field(default_factory=dict)

    def label(self, column: str) -> str:
        """Our name, and the file's if that is another."""
        theirs = self.cells[self.positions[column]].strip() if column in self.positions else column
        return column if match_key(theirs) == match_key(column) else f"{column} ({theirs})"


@dataclass(frozen=True)
class HeaderSearch:
    """`file_names` are those of the sheet, the member of an archive and the file, as far as there are such."""

    feed: Feed
    settings: FileSettings
    file_names: Sequence[str]

    @property
    def rows_to_search(self) -> int:
        return 100 + max(as_list(self.settings.header or 0))

    def keys(self, column: str) -> list[str]:
        return [match_key(name) for name in (self.settings.columns.get(column), column) if name]

    def _numbers(self, row: Sequence[str]) -> dict[str, list[int]]:
        """A column goes by its number too, if it has no name or the header's line is given."""
        return {str(at + 1): [at] for at, cell in enumerate(row) if not cell or self.settings.header}

    def lacking(self, row: Sequence[str]) -> list[tuple[str, ...]]:
        """The required columns that neither the row nor the settings give."""
        present = {*map(match_key, row), *self._numbers(row)}
        given = {*self.settings.constants, *self.settings.from_file_name, *self.settings.from_title}
        return [
            group
            for group in self.feed.header_needs
            if not any(name in given or present.intersection(self.keys(name)) for name in group)
        ]

    @cached_property
    def _wanted(self) -> dict[str, set[str]]:
        """For each name that the header may have, the columns that it would be."""
        settings, items = self.settings, self.settings.items_in_rows
        others = [*settings.leave_out, *settings.keep_only, *((items.names, items.values or "") if items else ())]
        if isinstance(settings.periods_in_columns, dict):
            others += [name for columns in settings.periods_in_columns.values() for name in columns.values()]
        code = re.sub(r"""(?i)'[^']*'|--.*|\bas\s+(\w+|"[^"]+")""", "", settings.query or "")
        others += [quoted or word for quoted, word in re.findall(r'"([^"]+)"|([^\W\d]\w*)', code)]
        renamed = items or settings.periods_in_columns is True or (code and not re.search(r"(?i)select\s+\*", code))
        ours = [] if renamed else [*self.feed.names, *settings.columns]
        wanted: dict[str, set[str]] = {}
        for name in (*self.feed.key, *ours, *filter(None, others)):
            for key in self.keys(name):
                wanted.setdefault(key, set()).add(name)
        return wanted

    def _named(self, row: Sequence[str]) -> int:
        named = {name for cell in row if cell for name in self._wanted.get(match_key(cell), ())}
        periods = self.settings.periods_in_columns
        dated = sum(map(names_a_period, row)) if periods and not isinstance(periods, dict) else 0
        return len(named) + dated

    def _is_whole(self, row: Sequence[str]) -> bool:
        return self._named(row) > 0 and (self.settings.reshapes or not self.lacking(row))

    def best(self, rows: Rows) -> tuple[bool, int, float]:
        """Whether a row can be the header, how many columns the likeliest names, and how wide the rows are."""
        if self.settings.header is False or not rows:
            return bool(rows), 0, bool(rows) and median(map(len, rows)) > 1
        if self.settings.reshapes:
            return *max((self._is_whole(row), self._named(row)) for row in rows), median(map(len, rows)) > 1
        return max((self._is_whole(row), self._named(row), sum(map(bool, row))) for row in rows)

    def likeliest(self, rows: Rows) -> int:
        """The row that names the most columns, or else the first that is about as full as any.

        A row with figures may name an item, so it counts as naming columns only where the file is reshaped.
        """
        filled = [sum(map(bool, row)) for row in rows]
        named = [self._named(row) if self.settings.reshapes or not any(map(is_figure, row)) else 0 for row in rows]
        return max(range(len(rows)), key=lambda at: (named[at], filled[at] > 0.6 * max(filled), -at))

    def find(self, rows: Rows, lines: Sequence[int]) -> Header:
        """Where settings reshape the file, the header has no positions yet."""
        span = self._span(rows, lines)
        above, own = rows[: span.start], rows[span.start : span.stop]
        cells = joined_names(own) if own else [str(place + 1) for place in range(max(map(len, rows)))]
        check_columns(len(cells))
        header = Header(span, cells, "\n".join(" ".join(filter(None, row)) for row in above))
        return header if self.settings.reshapes else self.place(header, lines[span.start] if own else None, own)

    def _span(self, rows: Rows, lines: Sequence[int]) -> range:
        if (given := self.settings.header) is False:
            first = int(bool(rows[0]) and rows[0][0].lower().startswith("sep="))
            return range(first, first)
        if given is not None:
            found = [at for at, line in enumerate(lines) if line in as_list(given) and any(rows[at])]
            if not found:
                raise FileRefusedError(f"`header` is {given}, but the file has no row with text that starts there.")
            return range(found[0], found[-1] + 1)
        whole = next((at for at, row in enumerate(rows) if self._is_whole(row)), None)
        at = self.likeliest(rows) if whole is None or self.settings.reshapes else whole

        def fit(span: range) -> tuple[bool, int]:
            names = [cell for row in rows[span.start : span.stop] for cell in row]
            names += joined_names(rows[span.start : span.stop])
            mapped = set(map(match_key, self.settings.columns.values())) & set(map(match_key, names))
            return self._is_whole(names), len(mapped)

        # The header takes in the row below or above it only if `columns` names a cell of that row.
        pairs = [range(top, top + 2) for top in (at, at - 1) if 0 <= top < len(rows) - 1]
        wordy = [pair for pair in pairs if not any(is_figure(cell) for n in pair for cell in rows[n])]
        return max([range(at, at + 1), *([] if self.settings.reshapes else wordy)], key=fit)

    def place(self, header: Header, line: int | None, own_rows: Rows = ()) -> Header:
        """Say where each column comes from. A cell of a header of several rows also serves as its column's name."""
        cells, places = header.cells, _places([header.cells])
        places = self._numbers(cells) | _places(own_rows) | places
        if lacking := self.lacking([*cells, *(cell for row in own_rows for cell in row if cell)]):
            is_foreign = not self._named(cells)
            raise NoHeaderError(self._no_header(cells, lacking), line, is_foreign)
        positions, missing = {}, {}
        mapped = set(map(match_key, self.settings.columns.values()))
        for name in dict.fromkeys([*self.feed.names, *self.settings.columns]):
            theirs = self.settings.columns.get(name)
            found = next((places[key] for key in self.keys(name) if key in places), [])
            found = [place for place in found if cells[place].strip() == theirs] or found
            if name == "extract_date" and not self.settings.snapshots:
                continue
            if len(found) > 1:
                both = " and ".join(f"{place + 1} ({cells[place].strip()})" for place in found[:2])
                raise FileRefusedError(f"columns {both} have this name. Rename one.", line, name)
            taken = theirs is None and match_key(name) in mapped
            if found and (not taken or any(name in group for group in self.feed.header_needs)):
                positions[name] = found[0]
            elif theirs is not None:
                missing[name] = f"the header lacks {theirs!r}, which `columns` names.{suggestion(theirs, cells)}"
                if not self.feed.open:
                    raise FileRefusedError(missing[name], line, name)
        used = set(positions.values())
        keeps_all = self.feed.open and self.settings.further_columns is True
        listed = {match_key(name): plain_name(name) for name in self.settings.listed_columns if name not in positions}
        for place, cell in enumerate(cells):
            if place not in used and (name := plain_name(cell) if keeps_all else listed.get(match_key(cell), "")):
                while name in positions or name in missing or name in _RESERVED or name in self.feed.names:
                    name += "_in_file"
                positions[name] = place
        return Header(header.span, cells, header.title, positions, self._constants(header.title, positions), missing)

    def _no_header(self, row: Sequence[str], lacking: list[tuple[str, ...]]) -> str:
        wanted = [" or ".join(self.settings.columns.get(name, name) for name in group) for group in lacking]
        found = [cell.strip().removesuffix(EXACT)[:40] for cell in row if cell.strip()]
        return (
            f"the {'reshaped file' if self.settings.reshapes else 'header'} lacks {', '.join(wanted)}; "
            f"it has {', '.join(found[:30])}{', ...' * (len(found) > 30)}. Name the file's column in "
            f'columns = {{ {lacking[0][0]} = "..." }}, or give a value for the whole file in `constants`.'
        )

    def _constants(self, title: str, positions: Collection[str]) -> dict[str, str]:
        constants = {
            name: f"{value:.15f}{EXACT}" if isinstance(value, float) else str(value)
            for name, value in self.settings.constants.items()
        }
        for setting, texts in {"from_file_name": self.file_names, "from_title": [title]}.items():
            for name, pattern in getattr(self.settings, setting).items():
                if match := next(filter(None, (re.search(pattern, text) for text in texts)), None):
                    constants[name] = match[1 if match.re.groups else 0] or ""
                elif name not in positions:
                    raise FileRefusedError(
                        f"the pattern {pattern!r} of {setting} finds nothing in {texts[0][:200]!r}.", column=name
                    )
        if not self.settings.snapshots:
            constants.pop("extract_date", None)
        elif "extract_date" not in {*constants, *positions}:
            constants["extract_date"] = self._extract_date()
        return {name: value for name, value in constants.items() if name not in positions}

    def _extract_date(self) -> str:
        found = {date for name in self.file_names for date in _DATE_IN_A_NAME.findall(name)}
        if len(found) != 1:
            raise FileRefusedError(
                "a snapshot needs its extract date. Put one date in the file's name, as in loans_2024-06-30.csv, or "
                "give extract_date in `columns`, `constants`, `from_file_name` or `from_title`."
            )
        return str(found.pop()).replace("_", "-")

    def near_misses(self, header: Header) -> list[str]:
        """Columns that may be one of ours, misspelt."""
        absent = [
            name for name in self.feed.names if name not in {*header.positions, *header.constants, "extract_date"}
        ]
        used = {header.positions[name] for name in self.feed.names if name in header.positions}
        return [
            f"the file's {cell.strip()!r} is not read as {near[0]}. If it should be, say so in `columns`."
            for place, cell in enumerate(header.cells)
            if place not in used and (near := get_close_matches(plain_name(cell), absent, 1, 0.9))
        ]


def _places(rows: Rows) -> dict[str, list[int]]:
    places: dict[str, set[int]] = {}
    for row in rows:
        for place, cell in enumerate(row):
            places.setdefault(match_key(cell), set()).add(place)
    return {key: sorted(found) for key, found in places.items()}
