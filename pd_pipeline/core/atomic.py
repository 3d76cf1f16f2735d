"""Putting files and folders in place whole or not at all, even across a crash."""

import errno
import os
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def scratch(parent: Path) -> Iterator[Path]:
    """A new folder under `parent`, removed afterwards unless it was moved away."""
    folder = parent / uuid.uuid4().hex
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _sync(handle: int) -> None:
    """On macOS, fsync leaves the data in the drive's cache. A network drive may refuse the stronger call."""
    if sys.platform == "darwin":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(handle, fcntl.F_FULLFSYNC)
            return
    os.fsync(handle)


def flush(path: Path) -> None:
    """Force a file's content, or the names in a folder, to disk. Windows cannot flush a folder."""
    if os.name == "posix" or not path.is_dir():
        handle = os.open(path, os.O_RDONLY if os.name == "posix" else os.O_RDWR)
        try:
            _sync(handle)
        finally:
            os.close(handle)


def replace(staged: Path, target: Path) -> None:
    """Rename a finished file, so that a power cut leaves the old or the new. The old one's permissions stay."""
    flush(staged)
    copy_permissions(target, staged)
    staged.replace(target)
    flush(target.parent)


def copy_permissions(old: Path, new: Path) -> None:
    if old.exists():
        if os.name == "posix":
            for owner in (-1, old.stat().st_uid):  # Only root may give a file away.
                with suppress(PermissionError):
                    os.chown(new, owner, old.stat().st_gid)
        shutil.copymode(old, new)


def commit_folder(staged: Path, target: Path) -> None:
    """Rename a finished folder to a name made from its fingerprint. If another run got there first, keep that one."""
    for path in [*staged.iterdir(), staged]:
        flush(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        staged.rename(target)
    except OSError as error:
        if error.errno not in (errno.ENOTEMPTY, errno.EEXIST):
            raise
    flush(target.parent)


def write_bytes(target: Path, content: bytes, staging: Path) -> None:
    """Replace a file, by way of a temporary one in the folder `staging` on the same file system."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with scratch(staging) as folder:
        (folder / "file").write_bytes(content)
        replace(folder / "file", target)


def write_text(target: Path, text: str, staging: Path) -> None:
    write_bytes(target, text.encode(), staging)


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)
