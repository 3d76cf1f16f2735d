"""Which stages run, and the fingerprint that each of their months should have."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cached_property
from pathlib import Path

from pydantic import BaseModel

from pd_pipeline.core.database import column_types, empty_rows
from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.fingerprint import code_version, fingerprint
from pd_pipeline.core.months import add_months, describe_months, label, month_range
from pd_pipeline.core.validation.suites import own_suite_files, suites_for
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.engine.inputs import Inputs
from pd_pipeline.engine.stages import STAGES, chosen_stages, owner_of, upstream_of
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.methods.registry import METHODS
from pd_pipeline.store.records import Publication

_SHARED_SETTINGS = {"statement_lag_days", "statement_max_age_months", "ratios", "master_scale"}


class Survey(BaseModel):
    """What takes a look at the data to learn, kept in the store until inputs or settings change."""

    stages: list[str]
    covered: tuple[date, date] | None
    columns: dict[str, dict[str, str]]


class _NoResults:
    """The history in which a stage is asked whether it has inputs."""

    def __init__(self, methods: Sequence[str]) -> None:
        self.methods = methods

    def table(self, table: str, months: Iterable[date]) -> str:
        return empty_rows(owner_of(table).table(table))

    def earlier(self, table: str, month: date) -> str:
        return self.table(table, [])

    def first_month(self, stage: str) -> date:
        return date.max

    def results(self, stage: str, table: str, months: Iterable[date]) -> str:
        return empty_rows(STAGES[stage].table(table))

    def stored(self, stage: str, table: str, months: Iterable[date]) -> tuple[str, list[date]]:
        return self.results(stage, table, months), []


class Plan:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.store = inputs.store
        self.settings = inputs.store.project.settings
        self._bases: dict[tuple[str, date], dict[str, str]] = {}

    @cached_property
    def survey_path(self) -> Path:
        return self.store.root / "plans" / f"{fingerprint(self.inputs.fingerprint, self.settings.model_dump())}.json"

    @cached_property
    def survey(self) -> Survey:
        if self.survey_path.exists():
            return Survey.model_validate_json(self.survey_path.read_bytes())
        with self.inputs.connect() as db:
            columns = {feed: column_types(db, f"input.{feed}") for feed in self.inputs.loads}
            Workspace(db, self.settings, [], _NoResults([])).check_ratios()
        stages: list[str] = []
        for name in chosen_stages(self.settings):
            with self.inputs.connect() as db:
                history = _NoResults([method for method in stages if method in METHODS])
                workspace = Workspace(db, self.settings, [], history)
                workspace.prepare()
                if STAGES[name].has_inputs(workspace):
                    stages.append(name)
        survey = Survey(stages=stages, covered=self.inputs.covered(), columns=columns)
        self.store.write(self.survey_path, survey.model_dump_json())
        return survey

    @property
    def stages(self) -> list[str]:
        return self.survey.stages

    @property
    def covered_months(self) -> list[date]:
        """The months that the data covers and that have ended."""
        if not self.survey.covered:
            return []
        first, last = self.survey.covered
        return month_range(first, min(last, add_months(self.settings.schedule.current_month(), -1)))

    def first_month(self, stage: str) -> date:
        """The first month of the stages that it builds on, or else of the feeds that it reads."""
        if upstream := [name for name in upstream_of(STAGES[stage]) if name in self.stages]:
            return min(map(self.first_month, upstream))
        days = [self.inputs.loads[feed].first_date for feed in STAGES[stage].feeds_read if FEEDS[feed].sets_months]
        return min((day for day in days if day), default=date.max).replace(day=1)

    def rows_behind(self, stage: str) -> int:
        """The rows of the largest feed that the stage reads, itself or through other stages."""
        own = [sum(file.rows_loaded for file in self.inputs.loads[feed].files) for feed in STAGES[stage].feeds_read]
        return max([0, *own, *(self.rows_behind(name) for name in upstream_of(STAGES[stage]) if name in self.stages)])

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

    def notices(self) -> list[str]:
        """What a user should know before the results, though none of it stops a run."""
        notices = [self.inputs.problems()]
        notices += [
            f"{name} is in methods but does not run: the inbox lacks its inputs ({', '.join(STAGES[name].feeds_read)})."
            for name in self.settings.methods or ()
            if name not in self.stages
        ]
        tables = [*self.inputs.loads, *(table.name for stage in STAGES.values() for table in stage.tables)]
        notices += [
            f"expectations/{path.name} is not used: no feed or table has that name.{suggestion(path.stem, tables)}"
            for path in own_suite_files(self.store.project)
            if path.stem not in tables
        ]
        if not self.survey.covered:
            notices.append("The inbox holds no dated rows, so there is no month to run.")
        elif self.survey.covered[1] >= self.settings.schedule.current_month():
            notices.append(f"The data reaches {label(self.survey.covered[1])}; a month runs only once it has ended.")
        if self.survey.covered and not self.stages:
            notices.append("No method has its inputs, so there are no results. See docs/feeds.md.")
        return [notice for notice in notices if notice]

    def fingerprint(self, stage: str, month: date) -> str:
        return fingerprint(stage, month, self.basis(stage, month))

    def basis(self, stage: str, month: date) -> dict[str, str]:
        """A hash of each thing on which the stage's month depends."""
        if (stage, month) not in self._bases:
            self._bases[stage, month] = {
                **self._constants[stage],
                **{feed: self._known(feed, month) for feed in STAGES[stage].feeds_read},
                **{name: self.fingerprint(name, month) for name in upstream_of(STAGES[stage]) if name in self.stages},
            }
        return self._bases[stage, month]

    @cached_property
    def _constants(self) -> dict[str, dict[str, str]]:
        project = self.store.project
        own = {path.stem for path in own_suite_files(project)}
        return {
            name: {
                "code": code_version(),
                "settings": fingerprint(
                    self.settings.model_dump(include={*_SHARED_SETTINGS, name}),
                    [suites_for(project, "results", t.name)[1:] for t in stage.tables if t.name in own],
                ),
            }
            for name, stage in STAGES.items()
        }

    @cached_property
    def _chains(self) -> dict[str, tuple[list[str], list[str]]]:
        """Per feed, the months in which rows become known, and a running hash before the first and after each."""
        chains = {}
        for feed, loaded in self.inputs.loads.items():
            labels, hashes = sorted(loaded.digests), [fingerprint(self.survey.columns[feed])]
            for month in labels:
                hashes.append(fingerprint(hashes[-1], month, loaded.digests[month]))
            chains[feed] = labels, hashes
        return chains

    def _known(self, feed: str, month: date) -> str:
        labels, hashes = self._chains[feed]
        return hashes[bisect_right(labels, label(month))]

    def kept_months(self, last: Publication) -> list[date]:
        """The published months that stay: all but those that the data covered once and no longer does."""

        def within(month: date, span: tuple[date, date] | None) -> bool:
            return span is not None and span[0] <= month <= span[1]

        return [month for month in last.months if within(month, self.survey.covered) or not within(month, last.covered)]

    def outdated(self, months: Iterable[date], last: Publication) -> list[date]:
        """Those of the months that are not published, or not as the inputs and settings now give them."""
        published = set(last.months)
        return [
            month
            for month in months
            if month not in published
            or any(last.results.get(stage, {}).get(month) != self.fingerprint(stage, month) for stage in self.stages)
        ]
