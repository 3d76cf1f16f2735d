"""Which stages and months run, and the fingerprint that each stage's month should have."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cached_property
from pathlib import Path

from pd_pipeline.core.checks.suites import own_suite_files, own_suites
from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.core.months import add_months, describe_months, label, month_range
from pd_pipeline.engine.arrivals import Deliveries
from pd_pipeline.engine.coverage import Coverage, find_coverage
from pd_pipeline.engine.dependencies import Dependencies
from pd_pipeline.engine.inputs import Inputs
from pd_pipeline.engine.stages import STAGES, owner_of, project_models
from pd_pipeline.feeds.checks.tapes import TapeMonth
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.store.closings import closed_months
from pd_pipeline.store.models import CustomModel
from pd_pipeline.store.records import Closing, Publication


class Plan:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.store = inputs.store
        self.settings = inputs.store.project.settings
        self._fingerprints: dict[tuple[str, date], str] = {}

    @cached_property
    def coverage_path(self) -> Path:
        return self.store.root / "plans" / f"{fingerprint(self.inputs.fingerprint, self.settings.model_dump())}.json"

    @cached_property
    def coverage(self) -> Coverage:
        if not self.coverage_path.exists():
            self.store.write(self.coverage_path, find_coverage(self.inputs).model_dump_json())
        return Coverage.model_validate_json(self.coverage_path.read_bytes())

    @property
    def stages(self) -> dict[str, Dependencies]:
        """Those that run, in their order."""
        return self.coverage.stages

    @cached_property
    def closed(self) -> dict[date, Closing]:
        return closed_months(self.store.project)

    @cached_property
    def models(self) -> list[CustomModel]:
        return project_models(self.store.project)

    @property
    def covered_months(self) -> list[date]:
        """The months that the data covers and that have ended."""
        if not self.coverage.covered:
            return []
        first, last = self.coverage.covered
        return month_range(first, min(last, add_months(self.settings.schedule.current_month(), -1)))

    def first_month(self, stage: str) -> date:
        """The first month of the stages that it builds on, or else of the feeds that it reads."""
        if stage not in self.stages:
            return date.max.replace(day=1)
        if first := STAGES[stage].starts_with:
            return self.first_month(first)
        if upstream := self.stages[stage].upstream:
            return min(map(self.first_month, upstream))
        days = [self.inputs.loads[feed].first_date for feed in self.stages[stage].feeds if FEEDS[feed].sets_months]
        first_covered = self.coverage.covered[0] if self.coverage.covered else date.max
        return min((day for day in days if day), default=first_covered).replace(day=1)

    def rows_behind(self, stage: str) -> int:
        """The rows of the largest feed that the stage reads, itself or through other stages."""
        own = [sum(file.rows_loaded for file in self.inputs.loads[feed].files) for feed in self.stages[stage].feeds]
        return max([0, *own, *map(self.rows_behind, self.stages[stage].upstream)])

    def kept_months(self, last: Publication) -> list[date]:
        """The published months that stay: all but the open ones that the data covered once and no longer does."""

        def within(month: date, span: tuple[date, date] | None) -> bool:
            return span is not None and span[0] <= month <= span[1]

        kept = [m for m in last.months if within(m, self.coverage.covered) or not within(m, last.covered)]
        return sorted({*kept, *self.closed})

    def months_between(self, first: date | None, last: date | None, published: Publication) -> list[date]:
        """The months of a run. An end that is not given is that of the months covered or published."""
        if first and last:
            return month_range(first, last)
        known = sorted({*self.covered_months, *self.kept_months(published)})
        months = [month for month in known if (first or month) <= month <= (last or month)]
        if not months and (bound := first or last):
            raise InputError(
                f"No month of the data lies {'from' if first else 'up to'} {label(bound)}: "
                f"it covers {describe_months(known) or 'none'}."
            )
        return months

    def outdated(self, months: Iterable[date], last: Publication) -> list[date]:
        """Those of the months that are not published, or not as the inputs and settings now give them."""
        published = set(last.months)
        return [
            month
            for month in months
            if month not in published
            or last.closed.get(month) != (self.closed[month].version if month in self.closed else None)
            or any(last.results.get(stage, {}).get(month) != self.fingerprint(stage, month) for stage in self.stages)
        ]

    def late(self, month: date, by_name: bool = False) -> list[Deliveries | TapeMonth]:
        """The monthly feeds that have not wholly reached a month. `by_name` says that somebody asked for it."""
        deliveries = [
            monthly
            for monthly in self.coverage.deliveries
            if monthly.is_late(month)
            if monthly.firm or by_name or month > (self.inputs.loads[monthly.feed].last_date or month)
        ]
        return [] if month in self.closed else [*deliveries, *self.short_tapes(month)]

    def short_tapes(self, month: date) -> list[TapeMonth]:
        optional = self.settings.schedule.optional_feeds
        return [tape for tape in self.coverage.short_tapes if tape.month == month and tape.feed not in optional]

    def why_waiting(self, months: Sequence[date]) -> str:
        causes = {
            (one.feed, month if isinstance(one, TapeMonth) else None): one.cause
            for month in months
            for one in self.late(month, by_name=True)
        }
        return f"The data for {describe_months(list(months))} is incomplete: {'; '.join(causes.values())}."

    def notices(self) -> list[str]:
        """What a user should know before the results, though none of it stops a run."""
        notices = [self.inputs.problems()]
        notices += [
            f"{name} is in methods but does not run: the inbox has no data for it."
            for name in self.settings.methods or ()
            if name not in self.stages
        ]
        tables = [*self.inputs.loads, *(table.name for stage in STAGES.values() for table in stage.tables)]
        notices += [
            f"expectations/{path.name} is not used: no feed or table has that name.{suggestion(path.stem, tables)}"
            for path in own_suite_files(self.store.project)
            if path.stem not in tables
        ]
        if not self.coverage.covered:
            notices.append("The inbox holds no dated rows, so there is no month to run.")
        elif self.coverage.covered[1] >= self.settings.schedule.current_month():
            notices.append(f"The data reaches {label(self.coverage.covered[1])}; a month runs only once it has ended.")
        if self.coverage.covered and not self.stages:
            notices.append("No method has its inputs, so there are no results. pd-pipeline help feeds lists the feeds.")
        return [notice for notice in notices if notice]

    def fingerprint(self, stage: str, month: date) -> str:
        if (stage, month) not in self._fingerprints:
            self._fingerprints[stage, month] = fingerprint(stage, month, self.basis(stage, month))
        return self._fingerprints[stage, month]

    def basis(self, stage: str, month: date) -> dict[str, str]:
        """A hash of each thing on which the stage's month depends."""
        needs = self.stages[stage]
        signed = [one.fingerprint for table in STAGES[stage].signed for one in self.signed_versions(table, month)]
        return {
            "code": needs.code,
            "settings": self._settings[stage],
            **{feed: self._known(feed, month) for feed in needs.feeds},
            **{name: self.fingerprint(name, month) for name in needs.upstream},
            **({"closed months": fingerprint(signed)} if signed else {}),
        }

    def signed_versions(self, table: str, before: date) -> list[Closing]:
        """The closed months in which a table may have been signed otherwise than it would be computed now."""
        stage = owner_of(table).name
        return [
            closing
            for month, closing in self.closed.items()
            if month < before and table in closing.rows and stage in self.stages
            if closing.fingerprint_of(stage) not in (None, self.fingerprint(stage, month))
        ]

    @cached_property
    def _settings(self) -> dict[str, str]:
        """The project's own suites for a stage's tables count among its settings."""
        project = self.store.project
        named = {path.stem for path in own_suite_files(project)}
        return {
            name: fingerprint(
                needs.settings, [own_suites(project, t.name) for t in STAGES[name].tables if t.name in named]
            )
            for name, needs in self.stages.items()
        }

    @cached_property
    def _chains(self) -> dict[str, tuple[list[str], list[str]]]:
        """Per feed, the months in which rows become known, and a running hash before the first and after each."""
        chains = {}
        for feed in self.inputs.loads:
            digests = self.inputs.digests(feed)
            labels, hashes = sorted(digests), [fingerprint(self.coverage.columns[feed])]
            for month in labels:
                hashes.append(fingerprint(hashes[-1], month, digests[month]))
            chains[feed] = labels, hashes
        return chains

    def _known(self, feed: str, month: date) -> str:
        labels, hashes = self._chains[feed]
        return hashes[bisect_right(labels, label(month))]
