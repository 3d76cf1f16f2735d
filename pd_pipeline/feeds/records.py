"""What loading a feed reports. These records are kept in the store as JSON, so every path in them is relative."""

from datetime import date
from typing import Literal

from pydantic import BaseModel


class Check(BaseModel):
    """One rule's outcome on one file, or on a whole feed or result table where `file` is None."""

    subject: str
    file: str | None = None
    name: str
    column: str | None = None
    severity: Literal["error", "warning"]
    passed: bool
    failing_rows: int = 0
    cause: str = ""
    examples: list[str] = []


class FileLoad(BaseModel):
    """One inbox file, for which rows_read = rows_loaded + rows_rejected + rows_skipped + rows_duplicate.

    `folder`, relative to the store, holds `rows.parquet` and `rejected.parquet`.
    """

    file: str
    sha256: str
    size_bytes: int
    folder: str
    rows_read: int
    rows_loaded: int
    rows_rejected: int
    rows_skipped: int
    rows_duplicate: int


class FeedLoad(BaseModel):
    """A feed as it stood when loaded.

    `fingerprint` changes whenever any of its rows does, and `blocked` says that the run must stop.
    `paths` is all that it needs in the store; whatever else lies under `feeds/` there may be swept.
    `digests` maps YYYY-MM, or "" for an undated feed, to a hash of the rows' values that become known in that month.
    `first_date` and `last_date` span every date in the feed's `dates` columns.
    """

    feed: str
    fingerprint: str
    blocked: bool
    files: list[FileLoad]
    checks: list[Check]
    paths: list[str]
    digests: dict[str, str]
    first_date: date | None
    last_date: date | None
