"""Getting plain UTF-8 from a text file, whatever its encoding, packing and line ends."""

import codecs
import gzip
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from pd_pipeline.feeds.formats.code_pages import east_asian_code_page, foreign_words, likely_code_pages
from pd_pipeline.feeds.formats.limits import MAX_LINE_BYTES, FileRefusedError, check_unpacked

# No longer than a line may be, so that an overlong line always crosses from one chunk to the next.
_CHUNK = MAX_LINE_BYTES
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True)
class Text:
    """A UTF-8 file of `lines` lines. `note` says so if the encoding was a matter of judgement."""

    path: Path
    lines: int
    ends_its_last_line: bool
    note: str | None = None


def _is_packed(path: Path) -> bool:
    with path.open("rb") as handle:
        return handle.read(2) == b"\x1f\x8b"


def chunks_of(path: Path) -> Iterator[bytes]:
    with path.open("rb") as handle:
        stream = gzip.GzipFile(fileobj=handle) if _is_packed(path) else handle
        try:
            while chunk := stream.read(_CHUNK):
                if stream is not handle:
                    check_unpacked(stream.tell(), handle.tell())
                yield chunk
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise FileRefusedError(f"the packed file is cut off or damaged ({error}). Copy it again.") from None


def beginning_of(path: Path, size: int, folder: Path) -> Path | None:
    """A copy of the whole lines within the first bytes; None if the file has no more, or is not in single bytes."""
    start = b"".join(islice(chunks_of(path), size // _CHUNK + 1))
    if len(start) <= size or b"\0" in start or b"\n" not in start[:size]:
        return None
    (target := folder / "beginning.csv").write_bytes(start[: start.rfind(b"\n", 0, size) + 1])
    return target


def _measure(chunks: Iterable[bytes]) -> tuple[int, bool]:
    """The number of lines, and whether the last one has its end."""
    lines, unfinished = 0, 0
    for chunk in chunks:
        if (at := chunk.find(b"\0")) >= 0:
            line = lines + chunk.count(b"\n", 0, at) + 1
            raise FileRefusedError("it holds a zero byte, so it is not text or was not written whole.", line)
        first = chunk.find(b"\n")
        if unfinished + (len(chunk) if first < 0 else first) > MAX_LINE_BYTES:
            raise FileRefusedError(f"the line is longer than the limit of {MAX_LINE_BYTES:,} bytes.", lines + 1)
        lines += chunk.count(b"\n")
        unfinished = unfinished + len(chunk) if first < 0 else len(chunk) - chunk.rfind(b"\n") - 1
    return lines + (unfinished > 0), unfinished == 0


def _decoded(path: Path, encoding: str) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(encoding)()
    lines = 1
    for chunk in chunks_of(path):
        try:
            text = decoder.decode(chunk)
        except UnicodeDecodeError as error:
            line = lines + error.object[: error.start].count(b"\n")
            raise _NotInEncodingError(f"the text is not valid {encoding}. Name the file's `encoding`.", line) from None
        lines += text.count("\n")
        yield text
    if decoder.getstate()[0]:
        kind = _NotInEncodingError if encoding == "utf-8" else FileRefusedError
        raise kind("the file is cut off in the middle of a character.", lines)


class _NotInEncodingError(FileRefusedError):
    pass


def _rewritten(path: Path, encoding: str, target: Path) -> Iterator[bytes]:
    """Write the file as UTF-8 with line feeds, and pass on what is written."""
    held = ""
    with target.open("wb") as handle:
        for text in _decoded(path, encoding):
            text = held + text
            held = text[len(text.rstrip("\r")) :][-2:]
            text = text[: len(text) - len(held)].replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
            chunk = text.replace("\x1a", "").replace("\ufeff", "").encode()
            handle.write(chunk)
            yield chunk
        if held:
            handle.write(b"\n")
            yield b"\n"


def _is_plain(path: Path) -> bool:
    """Whether DuckDB can read the file where it lies: UTF-8 with no stray mark, and line feeds at all line ends."""
    decoder, returns, pairs, last = codecs.getincrementaldecoder("utf-8")(), 0, 0, b""
    try:
        for chunk in chunks_of(path):
            if b"\x1a" in chunk or (
                (not chunk.isascii() or decoder.getstate()[0]) and "\ufeff" in decoder.decode(chunk)
            ):
                return False
            if b"\r" in chunk or last == b"\r":
                returns, pairs = returns + chunk.count(b"\r"), pairs + (last + chunk).count(b"\r\n")
            last = chunk[-1:]
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return returns == pairs


def _marked_encoding(start: bytes) -> str | None:
    if encoding := next((name for mark, name in _MARKS.items() if start.startswith(mark)), None):
        return encoding
    even, odd = start[0:400:2].count(0), start[1:400:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(start[:400]) / 8):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _guess(path: Path, failure: FileRefusedError) -> tuple[str, str]:
    words = foreign_words(chunks_of(path))
    if sum(word.decode("utf-8", "ignore").encode() == word for word in words) > 0.2 * len(words):
        raise FileRefusedError(f"{failure} Most of the file is UTF-8, so it may be damaged or joined from two.")
    if asian := east_asian_code_page(words, chunks_of(path)):
        return asian[0], f"read as {asian[0]}, in which a word is {asian[1]!r}. If that is wrong, set `encoding`."
    pages = likely_code_pages(words)
    telling = max(words, key=lambda word: len({word.decode(page, "replace") for page in pages}))
    if len(pages) > 1:
        readings = " or ".join(f"{telling.decode(page, 'replace')!r} ({page})" for page in pages)
        raise FileRefusedError(
            f'the encoding cannot be told: a word reads {readings}. Set encoding = "{pages[0]}" or another, '
            "such as gbk for Chinese, cp932 for Japanese or cp949 for Korean."
        )
    word = telling.decode(pages[0], "replace")
    return pages[0], f"read as {pages[0]}, in which a word is {word!r}. If that is wrong, set `encoding`."


def as_utf8(path: Path, encoding: str | None, folder: Path) -> Text:
    """A byte-order mark decides, then valid UTF-8, then the setting `encoding`, then the spelling of the words."""
    marked = _marked_encoding(next(chunks_of(path), b""))
    usable_name = str(path).isprintable() and "\\" not in path.name
    if not marked and not _is_packed(path) and usable_name:
        measured = _measure(chunk.replace(b"\r", b"\n") if b"\n" not in chunk else chunk for chunk in chunks_of(path))
        if _is_plain(path):
            return Text(path, *measured)
    target = folder / "text.csv"
    try:
        return Text(target, *_measure(_rewritten(path, marked or "utf-8", target)))
    except _NotInEncodingError as failure:
        if marked:
            raise
        encoding, note = (encoding, None) if encoding else _guess(path, failure)
        return Text(target, *_measure(_rewritten(path, encoding, target)), note)
