"""Messages on standard error: plain lines in a log, and one progress bar on a terminal."""

import logging
import re
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import click

from pd_pipeline.core.wording import printable

_WIDTH = 24
# Such as "edf: computing 2024-01 (3 of 12)".
_PROGRESS = re.compile(r"(\w+): .*?(?:\((\d+) of (\d+)\))?")


class Lines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        click.echo(record.getMessage(), err=True)


class Bar(Lines):
    """Each of the `parts` of the work has an equal share of the bar. A warning gets a line of its own above it."""

    def __init__(self) -> None:
        super().__init__()
        self.parts: Sequence[str] = ()
        self.share = 0.0

    def expect(self, parts: Sequence[str]) -> None:
        self.parts = parts

    def clear(self) -> None:
        self._draw("")

    def emit(self, record: logging.LogRecord) -> None:
        match = _PROGRESS.fullmatch(record.getMessage()) if record.levelno == logging.INFO else None
        if not match:
            self.clear()
            super().emit(record)
            return
        if match[1] in self.parts:
            within = (int(match[2]) - 1) / int(match[3]) if match[2] else 0
            self.share = max(self.share, (self.parts.index(match[1]) + within) / len(self.parts))
        self._draw(f"[{'#' * round(self.share * _WIDTH):-<{_WIDTH}}] {self.share:4.0%}  {printable(match[0])}")

    def _draw(self, text: str) -> None:
        columns = shutil.get_terminal_size().columns - 1
        click.echo(f"\r{text[:columns]:<{columns}}\r", err=True, nl=False)


@contextmanager
def progress_bar() -> Iterator[Callable[[Sequence[str]], None]]:
    """On a terminal, show progress as a bar. Yields the function that is told the parts of the work, in order."""
    log, bar = logging.getLogger("pd_pipeline"), Bar()
    if not sys.stderr.isatty():
        yield bar.expect
        return
    plain, log.handlers = log.handlers, [bar]
    try:
        yield bar.expect
    finally:
        bar.clear()
        log.handlers = plain
