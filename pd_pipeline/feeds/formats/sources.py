"""The tables in an inbox file: the file itself, the members of a zip archive, or the sheets that the settings list."""

import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path, PurePosixPath

from pd_pipeline.core.atomic import scratch
from pd_pipeline.core.settings.feeds import FeedSettings
from pd_pipeline.feeds import inbox
from pd_pipeline.feeds.formats.cell_table import OpenFile
from pd_pipeline.feeds.formats.json_files import JsonDocument
from pd_pipeline.feeds.formats.limits import MAX_MEMBERS, FileRefusedError, check_unpacked
from pd_pipeline.feeds.formats.parquet_files import ParquetFile
from pd_pipeline.feeds.formats.sas_files import is_sas, open_sas
from pd_pipeline.feeds.formats.text_encoding import beginning_of
from pd_pipeline.feeds.formats.text_files import open_text
from pd_pipeline.feeds.formats.workbooks import Workbook
from pd_pipeline.feeds.shapes.header import HeaderSearch
from pd_pipeline.feeds.tables.feed import Feed

_MEMBER_SUFFIXES = (*inbox.TABLE_SUFFIXES, *inbox.JSON_SUFFIXES)


@dataclass(frozen=True)
class Source:
    """`name` is such as inbox/statements/bulk.zip/balance.txt. `open` gives None for a table with nothing in it.

    A member of an archive that is of no known type has no `open`.
    """

    name: str
    search: HeaderSearch
    open: Callable[[], OpenFile | None] | None
    is_sample: bool = False


@dataclass(frozen=True)
class SourceFinder:
    """`folder` is for unpacked and recoded copies, each of which lasts until the next source is asked for.

    With `sample_bytes`, only the beginning of longer text is read.
    """

    feed: Feed
    settings: FeedSettings
    folder: Path
    sample_bytes: int | None = None

    def sources(self, path: Path, name: str) -> Iterator[Source]:
        """A file that cannot be opened at all is one source, whose `open` says why."""
        try:
            yield from (self._members if name.lower().endswith(".zip") else self._tables)(path, (name,))
        except FileRefusedError as refusal:
            yield Source(name, self.search(name), partial(_refuse, refusal))

    def search(self, *parts: str) -> HeaderSearch:
        """`parts` are the file's name, then any member's and sheet's. A pattern of `files` may fit any of them."""
        own = [parts[0].removeprefix(f"inbox/{self.feed.name}/"), *parts[1:]]
        names = [PurePosixPath(part).name for part in own]
        paths = ["/".join(own[:count]) for count in range(1, len(own) + 1)]
        return HeaderSearch(self.feed, self.settings.for_file(*paths, *names[1:]), names[::-1])

    def _members(self, path: Path, parts: tuple[str, ...]) -> Iterator[Source]:
        patterns = self.search(*parts).settings.members
        try:
            with zipfile.ZipFile(path) as archive:
                for member in _chosen(archive, patterns, path.stat().st_size):
                    inner = (*parts, member.filename)
                    if not member.filename.lower().endswith(_MEMBER_SUFFIXES):
                        yield Source("/".join(inner), self.search(*inner), None)
                        continue
                    with scratch(self.folder) as unpacked:
                        suffix = next(one for one in _MEMBER_SUFFIXES if member.filename.lower().endswith(one))
                        with archive.open(member) as packed, (copy := unpacked / f"member{suffix}").open("wb") as out:
                            shutil.copyfileobj(packed, out)
                        yield from self._tables(copy, inner)
        except (zipfile.BadZipFile, zlib.error, EOFError) as error:
            raise FileRefusedError(f"the archive is cut off or damaged ({error}). Copy it again.") from None
        except NotImplementedError:
            raise FileRefusedError("the archive is packed in a way that cannot be read. Unpack it first.") from None

    def _tables(self, path: Path, parts: tuple[str, ...]) -> Iterator[Source]:
        """The content decides how a file is read, since systems write text under the name .xls, and the reverse."""
        name, search = "/".join(parts), self.search(*parts)
        with path.open("rb") as handle:
            start = handle.read(512)
        with scratch(self.folder) as spare:
            try:
                if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
                    yield from self._sheets(Workbook(path), parts)
                elif is_sas(start):
                    # A date without a format is a number, which counts days from SAS's own first day.
                    own = search.settings.model_copy(update={"date_origin": search.settings.date_origin or "sas"})
                    search = replace(search, settings=own)
                    yield Source(name, search, partial(open_sas, path, start, search, spare))
                elif start.startswith(b"PAR1") or (start and path.suffix.lower() == ".parquet"):
                    yield Source(name, search, partial(ParquetFile, path, search, spare))
                elif path.name.lower().endswith(inbox.JSON_SUFFIXES):
                    yield from self._sheets(JsonDocument(path, search.settings.encoding, spare), parts)
                elif (
                    start.lstrip(b"\xef\xbb\xbf \r\n").lower().startswith((b"<html", b"<!doctype", b"<?xml", b"<table"))
                ):
                    raise FileRefusedError("it is a web page or XML. Open it in Excel and save it as .xlsx or .csv.")
                else:
                    sample = self.sample_bytes and beginning_of(path, self.sample_bytes, spare)
                    yield Source(name, search, partial(open_text, sample or path, search, spare), bool(sample))
            except FileRefusedError as refusal:
                yield Source(name, search, partial(_refuse, refusal))

    def _sheets(self, book: Workbook | JsonDocument, parts: tuple[str, ...]) -> Iterator[Source]:
        search = self.search(*parts)
        if not isinstance(wanted := search.settings.sheet, list):
            yield Source("/".join(parts), search, partial(book.open, search, wanted))
            return
        for sheet in dict.fromkeys([sheet for one in wanted for sheet in book.matching(one)]):
            search = self.search(*parts, sheet)
            yield Source("/".join([*parts, sheet]), search, partial(book.open, search, sheet))


def _chosen(archive: zipfile.ZipFile, patterns: list[str], size: int) -> list[zipfile.ZipInfo]:
    files = {one.filename: one for one in archive.infolist() if not one.is_dir()}
    names = sorted(name for name in files if not inbox.is_ignored(Path(name)))
    if len(files) > MAX_MEMBERS:
        raise FileRefusedError(f"the archive has {len(files):,} files, and the limit is {MAX_MEMBERS:,}.")
    chosen = [
        files[name]
        for name in names
        if any(fnmatchcase(form.lower(), one.lower()) for one in patterns for form in (name, PurePosixPath(name).name))
    ]
    if not chosen:
        raise FileRefusedError(f"no file in the archive fits `members`. It has {', '.join(names[:20]) or 'none'}.")
    if any(member.flag_bits & 1 for member in chosen):
        raise FileRefusedError("the archive is locked by a password. Unpack it first.")
    check_unpacked(sum(member.file_size for member in chosen), size)
    return chosen


def _refuse(refusal: FileRefusedError) -> None:
    raise refusal
