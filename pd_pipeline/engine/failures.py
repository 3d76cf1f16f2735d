"""Putting the failures that have a known cause into words."""

import errno
import sqlite3

import duckdb

from pd_pipeline.core.errors import InputError, RunError
from pd_pipeline.core.highlights import some
from pd_pipeline.core.project import Project
from pd_pipeline.store.damage import discard_damage
from pd_pipeline.store.store import Store

_UNCHANGED = "The published warehouse is as it was."
_FULL_DISK_SIGNS = ("No space left on device", "Disk quota exceeded", "File too large", "database or disk is full")


def explain_failure(error: BaseException | None) -> tuple[str, int] | None:
    """The message and exit code for an error or its cause, or None if it is a fault that needs its traceback."""
    while error:
        if isinstance(error, InputError):
            return str(error), 2
        if isinstance(error, RunError):
            return str(error), 1
        if isinstance(error, duckdb.Error | sqlite3.Error | OSError) and (message := explain_full_disk(str(error))):
            return message, 1
        if _has_full_disk_code(error):
            return _full_disk(str(error)), 1
        if isinstance(error, duckdb.OutOfMemoryException):
            return f"{str(error).splitlines()[0]}. {_UNCHANGED} Raise memory_limit in pd.toml and run again.", 1
        if isinstance(error, OSError) and error.errno in (errno.ENOSYS, errno.ENOLCK):
            return f"The project's drive cannot lock files ({error.strerror}). Move the project to a local disk.", 1
        if isinstance(error, PermissionError):
            return f"{error.filename}: {error.strerror}. {_UNCHANGED}", 1
        error = error.__cause__ or error.__context__
    return None


def explain_damage(project: Project) -> tuple[str, int] | None:
    """If files in the store are damaged, remove them and say so."""
    if not (names := discard_damage(Store(project))):
        return None
    text = f"Damaged or missing: {some(names)}. This was working data, and has been cleared away."
    return f"{text} {_UNCHANGED} pd-pipeline run makes it again.", 1


def explain_full_disk(text: str) -> str | None:
    """The message for an error whose text tells of a full disk."""
    return next((_full_disk(sign) for sign in _FULL_DISK_SIGNS if sign in text), None)


def _full_disk(cause: str) -> str:
    return f"The disk is full ({cause}). The published warehouse is whole. Free some space and run again."


def _has_full_disk_code(error: BaseException) -> bool:
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return True
    # SQLite has no better words for failing to make its log on a full disk.
    return isinstance(error, sqlite3.Error) and getattr(error, "sqlite_errorname", "") == "SQLITE_IOERR_SHMSIZE"
