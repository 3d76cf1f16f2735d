"""Putting files and folders in place whole or not at all, even across a crash."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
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


def flush(path: Path) -> None:
    """Force a file to disk, so that no power cut leaves its final name on half its content."""
    with path.open("r+b") as handle:
        os.fsync(handle.fileno())


def commit_folder(staged: Path, target: Path) -> None:
    """Rename a finished folder to a name made from its fingerprint. If another run got there first, keep that one."""
    with ThreadPoolExecutor(8) as pool:  # The file system commits simultaneous syncs as one.
        list(pool.map(flush, staged.iterdir()))
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        staged.rename(target)
    except OSError as error:
        if error.errno not in (errno.ENOTEMPTY, errno.EEXIST):
            raise


def write_text(target: Path, text: str, staging: Path) -> None:
    """Replace a file, by way of a temporary one in the folder `staging` on the same file system."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with scratch(staging) as folder:
        staged = folder / "file"
        staged.write_text(text, encoding="utf-8")
        flush(staged)
        staged.replace(target)
