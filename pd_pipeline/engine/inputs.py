"""The feeds as last loaded. Every later step works from these, whatever happens in the inbox meanwhile."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path

from pydantic import TypeAdapter

from pd_pipeline.core.database import Connection
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.fingerprint import code_version, fingerprint
from pd_pipeline.feeds.checks.cross_checks import cross_checks, stray_files
from pd_pipeline.feeds.checks.loan_checks import named_types
from pd_pipeline.feeds.checks.problems import describe
from pd_pipeline.feeds.loader import load_feed
from pd_pipeline.feeds.records import Check, FeedLoad
from pd_pipeline.feeds.stored_dating import Dating, attach_inputs, dating_of
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.store.store import Store

Progress = Callable[[str], None]
_CHECKS = TypeAdapter(list[Check])


def _path(store: Store, feed: str) -> Path:
    return store.root / "loads" / f"{feed}.json"


def load(store: Store, feed: str, progress: Progress) -> FeedLoad:
    """Read and validate what is new in a feed's folder, and remember the outcome, good or bad."""
    loaded = load_feed(store.project, feed, progress)
    if loaded != last_load(store, feed):
        store.write(_path(store, feed), json.dumps({"code": code_version(), "load": loaded.model_dump(mode="json")}))
    return loaded


def last_load(store: Store, feed: str) -> FeedLoad | None:
    """None if the feed was never loaded, or by other code."""
    if not _path(store, feed).exists():
        return None
    saved = json.loads(_path(store, feed).read_bytes())
    return FeedLoad.model_validate(saved["load"]) if saved["code"] == code_version() else None


@dataclass(frozen=True)
class Inputs:
    store: Store
    loads: Mapping[str, FeedLoad]

    @classmethod
    def read(cls, store: Store, progress: Progress) -> "Inputs":
        """Load what is new in the inbox."""
        return cls(store, {feed: load(store, feed, progress) for feed in FEEDS})

    @classmethod
    def last(cls, store: Store) -> "Inputs | None":
        loads = {feed: loaded for feed in FEEDS if (loaded := last_load(store, feed))}
        return cls(store, loads) if len(loads) == len(FEEDS) else None

    @classmethod
    def valid(cls, store: Store, progress: Progress) -> "Inputs":
        """The last loads, made now where there are none. Raises if any is blocked."""
        inputs = cls(store, {feed: last_load(store, feed) or load(store, feed, progress) for feed in FEEDS})
        if inputs.blocked:
            raise InputError(inputs.problems())
        return inputs

    @property
    def blocked(self) -> bool:
        return any(loaded.blocked for loaded in self.loads.values())

    def problems(self) -> str:
        """Every failed check, for a person."""
        return describe([*(check for loaded in self.loads.values() for check in loaded.checks), *self.warnings()])

    def warnings(self) -> list[Check]:
        """The checks that span files and feeds."""
        if not self.warnings_path.exists():
            with self.connect() as db:
                checks = cross_checks(db, self.store.project, self.loads)
            self.store.write(self.warnings_path, _CHECKS.dump_json(checks).decode())
        stored = _CHECKS.validate_json(self.warnings_path.read_bytes())
        return [*stored, *self.dating.checks, *stray_files(self.store.project)]

    @cached_property
    def dating(self) -> Dating:
        return dating_of(self.store.project, self.loads)

    def digests(self, feed: str) -> dict[str, str]:
        """A hash of what a feed makes known in each month."""
        return self.dating.digests.get(feed, self.loads[feed].digests)

    @property
    def fingerprint(self) -> str:
        return fingerprint(code_version(), [loaded.fingerprint for loaded in self.loads.values()])

    @property
    def warnings_path(self) -> Path:
        types = named_types(self.store.project.settings), self.store.project.settings.reporting_currency
        return self.store.root / "plans" / f"warnings-{fingerprint(self.fingerprint, types)}.json"

    @contextmanager
    def connect(self) -> Iterator[Connection]:
        with self.store.project.connect() as db:
            db.execute("set global parquet_metadata_cache = true")  # A stored file never changes.
            attach_inputs(db, self.store.project, self.loads)
            yield db

    def covered(self) -> tuple[date, date] | None:
        """The first and last month of the data, the month in which the last statement becomes known included."""
        days = [
            day
            for feed, loaded in self.loads.items()
            for day in (loaded.first_date, loaded.last_date)
            if day and FEEDS[feed].sets_months
        ]
        lag = self.store.project.settings.statement_lag_days
        if lag and self.loads["statements"].last_date:
            with self.connect() as db:
                query = "select max(statement_date) from input.statements where published_date is null"
                days += [day + timedelta(lag) for (day,) in db.execute(query).fetchall() if day]
        return (min(days).replace(day=1), max(days).replace(day=1)) if days else None
