"""What loading a feed reports. These records are kept in the store as JSON, so every path in them is relative."""

from datetime import date
from typing import Literal

from pydantic import BaseModel


class Check(BaseModel):
    """One rule's outcome on one file, or on a whole feed or result table where `file` is None.

    `rule` says what was checked, in words, and `cause` what is wrong. `advice` are lines for pd.toml that mend it.
    """

    subject: str
    file: str | None = None
    name: str
    column: str | None = None
    severity: Literal["error", "warning"]
    passed: bool
    failing_rows: int = 0
    rule: str = ""
    cause: str = ""
    examples: list[str] = []
    advice: list[str] = []


class Profile(BaseModel):
    """What some rows hold.

    `columns` gives the type of each further column, or "" where it is empty. `months` maps YYYY-MM, or "" for an
    undated feed, to the number and the summed hashes of the rows that become known in that month. `key_dates` is the
    first and last date in their keys, and `dates` in any of the feed's `dates`.
    """

    columns: dict[str, str] = {}
    months: dict[str, tuple[int, int]] = {}
    key_dates: tuple[date, date] | None = None
    dates: tuple[date, date] | None = None


class FeedPart(BaseModel):
    """Rows in force: one file's, or what is left of several that restate each other.

    `folder` holds `rows.parquet`, and `versions.parquet` if `has_versions`. `tokens` identify each file's rows.
    If it `is_joined`, rows hold values of several files and have the column `other_sources`.
    """

    folder: str
    tokens: dict[str, str]
    profile: Profile
    has_versions: bool = False
    is_joined: bool = False


class FileLoad(BaseModel):
    """One file, sheet or member of an archive. rows_read = rows_loaded + rows_rejected + rows_skipped + rows_duplicate.

    Where settings reshape it, the rows that come out are counted in place of those that went in.
    `folder`, relative to the store, holds `rows.parquet` and `rejected.parquet`.
    """

    file: str
    sha256: str
    size_bytes: int
    folder: str
    rows_read: int = 0
    rows_loaded: int = 0
    rows_rejected: int = 0
    rows_skipped: int = 0
    rows_duplicate: int = 0
    query_rows_in: int | None = None
    query_rows_out: int | None = None


class FileRecord(BaseModel):
    """What is kept beside a file's rows. A `refused` file could not be read at all.

    `given` are the columns that it has, and `unread` its other headings. `lacking` says, for each that `columns` names
    and it has not, what is wrong unless another file brings it. A file that `is_foreign` names none of the feed's
    columns. `stops` is what stops the run on its account.
    """

    load: FileLoad
    checks: list[Check]
    profile: Profile = Profile()
    stops: list[Check] = []
    given: list[str] = []
    lacking: dict[str, str] = {}
    unread: list[str] = []
    refused: bool = False
    is_foreign: bool = False


class FeedLoad(BaseModel):
    """A feed as it stood when loaded.

    `fingerprint` changes whenever any of its rows does, and `blocked` says that the run must stop.
    `columns` are the further columns of an open feed, with their types.
    `paths` is all that it needs in the store; whatever else lies under `feeds/` there may be swept.
    `digests` maps YYYY-MM, or "" for an undated feed, to a hash of the rows' values that become known in that month.
    `first_date` and `last_date` span every date in the feed's `dates` columns.
    """

    feed: str
    fingerprint: str
    blocked: bool
    files: list[FileLoad]
    checks: list[Check]
    parts: list[FeedPart]
    columns: dict[str, str]
    paths: list[str]
    digests: dict[str, str]
    first_date: date | None
    last_date: date | None
