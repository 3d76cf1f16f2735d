"""Finding a feed's files, and telling whether they have changed or are still being written."""

import hashlib
import os
import re
import signal
import sys
import time
from dataclasses import dataclass
from pathlib import Path

JSON_SUFFIXES = tuple(f".{kind}{packed}" for kind in ("json", "jsonl", "ndjson") for packed in ("", ".gz"))
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".txt.gz")
TABLE_SUFFIXES = (*_TEXT_SUFFIXES, ".xlsx", ".xlsm", ".xls", ".parquet", ".sas7bdat", ".xpt")
SUFFIXES = (*TABLE_SUFFIXES, *JSON_SUFFIXES, ".zip")
UNFINISHED_SUFFIXES = (".part", ".partial", ".filepart", ".crdownload")
_SYSTEM_FILES = {"thumbs.db", "desktop.ini", "__macosx"}
# A file must have been left alone this long before its rows are trusted.
QUIET_SECONDS = 1.0
# On Windows, ctime is when a file was made, so a copy of the same size and date can replace it unnoticed.
STAMP_SHOWS_EVERY_CHANGE = os.name == "posix"


def is_ignored(relative: Path) -> bool:
    """Hidden files, Excel's lock files and what operating systems leave behind."""
    return any(part.startswith((".", "~$")) or part.lower() in _SYSTEM_FILES for part in relative.parts)


def is_blank_template(path: Path) -> bool:
    """The header that `init` wrote, and no row. It is never read, since `header = false` would make it data."""
    if path.name != "template.csv" or not path.is_file() or path.stat().st_size > 10_000:
        return False
    return bool(re.fullmatch(rb"[a-z][a-z0-9_,]*\s*", path.read_bytes()))


def files_in(folder: Path) -> list[Path]:
    """The files in and below a folder, in the order in which they restate each other."""
    found = (path for path in folder.rglob("*") if not is_ignored(path.relative_to(folder)) and not path.is_dir())
    return sorted((path for path in found if not is_blank_template(path)), key=Path.as_posix)


def shown_name(path: Path, root: Path) -> str:
    """The path within the project, as valid text whatever bytes its name has."""
    return os.fsencode(path.relative_to(root).as_posix()).decode("utf-8", "backslashreplace")


def stamp(path: Path) -> list[int]:
    """Changes whenever the content may have. Unlike the time of modification, POSIX's ctime cannot be set back."""
    status = path.stat()
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino]


@dataclass(frozen=True)
class InboxFile:
    path: Path
    name: str
    stamp: list[int]
    sha256: str

    @classmethod
    def look_at(cls, path: Path, name: str, seen: tuple[list[int], str] | None) -> "InboxFile":
        """The file as it is now. It is hashed only if its stamp is not the one `seen` with an earlier hash."""
        now = stamp(path)
        if STAMP_SHOWS_EVERY_CHANGE and seen and seen[0] == now:
            return cls(path, name, now, seen[1])
        with path.open("rb") as handle:
            return cls(path, name, now, hashlib.file_digest(handle, "sha256").hexdigest())

    def has_settled(self) -> bool:
        """Whether it is still as it was looked at. A very young file is given a moment in which to grow."""
        ages = [time.time() - moment / 1e9 for moment in self.stamp[1:3]]
        time.sleep(max((QUIET_SECONDS - age for age in ages if 0 <= age < QUIET_SECONDS), default=0))
        return self.path.exists() and stamp(self.path) == self.stamp


def is_open_for_writing(path: Path) -> bool:
    """Linux refuses a read lease on a file that a process has open for writing. Elsewhere this cannot be told."""
    if sys.platform != "linux":
        return False
    import fcntl

    with path.open("rb") as handle:
        try:
            # A writer that comes while the lease is held sends its holder a signal: choose one that is ignored.
            fcntl.fcntl(handle, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(handle, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        except BlockingIOError:
            # Network file systems give the same answer when they merely have no lease to give.
            return _is_local(path)
        except OSError:
            return False
    return False


def _is_local(path: Path) -> bool:
    mounts = [line.split()[1:3] for line in Path("/proc/mounts").read_text("utf-8", "replace").splitlines()]
    within = [(len(point), kind) for point, kind in mounts if path.resolve().is_relative_to(point)]
    return not max(within, default=(0, ""))[1].startswith(("nfs", "cifs", "smb", "fuse", "9p"))
