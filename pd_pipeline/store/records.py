"""What the store keeps as JSON beside its Parquet files."""

from datetime import date, datetime

from pydantic import BaseModel

from pd_pipeline.feeds.records import Check


class MonthResult(BaseModel):
    """One stage's tables for one month.

    `basis` holds a hash of each thing that they depend on (a feed, the settings, the code), and `fingerprint` is
    the hash of those. `files` are in the result's folder, and so are the `key_files` of tables stored in two parts.
    Those with one name are the same in every month's folder.
    """

    stage: str
    month: date
    fingerprint: str
    basis: dict[str, str]
    run_id: str
    computed_at: datetime
    rows: dict[str, int]
    files: dict[str, list[str]]
    key_files: dict[str, str] = {}
    checks: list[Check]


class Publication(BaseModel):
    """What the warehouse holds.

    `results` gives the fingerprint per stage and month, and `parts` a token per feed and inbox file. `covered` is the
    first and last month of the data at the time. `stamp` tells whether the file is still as it was published.
    """

    months: list[date] = []
    results: dict[str, dict[date, str]] = {}
    parts: dict[str, dict[str, str]] = {}
    covered: tuple[date, date] | None = None
    layout: str = ""
    stamp: str = ""
