"""The last step of a run: deciding what the warehouse is to hold, publishing it and tidying the store."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import takewhile

from pd_pipeline.answers.views import answer_queries
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.months import describe_months
from pd_pipeline.engine.backfill import Backfill
from pd_pipeline.engine.inputs import Inputs, Progress
from pd_pipeline.engine.plan import Plan
from pd_pipeline.engine.result_checks import ResultsRefusedError
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.feeds.stored_dating import dating_folder
from pd_pipeline.store.contents import Contents
from pd_pipeline.store.differences import what_changed
from pd_pipeline.store.history import Run
from pd_pipeline.store.publication import known_closings, last_publication, publish, recorded_publication
from pd_pipeline.store.records import Publication, Row
from pd_pipeline.store.store import Store


@dataclass(frozen=True)
class Release:
    """`months` are those of the run that it published. If it left any out, `failure` says why."""

    plan: Plan
    contents: Contents
    months: list[date]
    failure: Exception | None


def incomplete_error(plan: Plan, months: Sequence[date]) -> InputError:
    return InputError(
        f"{plan.why_waiting(months)}\nNothing is published for {describe_months(list(months))}. Add the file and run "
        "again, or give --allow-incomplete. If a feed has stopped for good, list it in optional_feeds under [schedule]."
    )


def held_back(plan: Plan, run: Run, last: Publication) -> list[date]:
    """The run's months that must wait for a file. One that was let through before stays, and stays marked."""
    return [] if run.allows_incomplete else [m for m in run.months if m not in last.months and plan.late(m)]


def release(store: Store, run: Run, progress: Progress) -> Release:
    """Publish the run's months beside those published before. A month that fails holds up no other."""
    with store.publishing():
        # Read under the lock, so that of two runs the later never publishes older inputs.
        plan, last = Plan(Inputs.valid(store, progress)), last_publication(store)
        backfill, waiting = Backfill(plan, run.id, progress), held_back(plan, run, last)
        months = [month for month in run.months if month not in waiting]
        for stage in plan.stages:
            months = [result.month for result in backfill.attempt(stage, months)]
        failure: Exception | None = incomplete_error(plan, waiting) if waiting else None
        if backfill.refused:
            failure = ResultsRefusedError(backfill.refused)
        if failure and not months:
            raise failure
        contents = _contents(backfill, last, months)
        progress("warehouse: publishing")
        publish(store, contents, last, replace(run, months=months))
    return Release(plan, contents, months, failure)


def _contents(backfill: Backfill, last: Publication, run_months: list[date]) -> Contents:
    plan, store = backfill.plan, backfill.store
    closings = known_closings(store, last)
    months = sorted({*plan.kept_months(last), *run_months})
    # A month that is not in this run stays whole as it was published, and is marked if it is outdated.
    # One that cannot stay so, because a stage is new to it or its files are lost, is computed now.
    kept = {}
    for month in set(months) - set(run_months):
        found = [store.result(stage, month, last.results.get(stage, {}).get(month, "")) for stage in plan.stages]
        if all(found):
            kept[month] = [result for result in found if result]
    results = [result for month in kept for result in kept[month]]
    for stage in plan.stages:
        results += (computed := backfill.attempt(stage, others := sorted(set(months) - set(kept))))
        if len(computed) < len(others):
            raise ResultsRefusedError(backfill.refused)
    # A month that waits does not count as covered yet, so the sensor takes it for new when its file comes.
    arrived = list(takewhile(lambda month: month in months or not plan.late(month, by_name=True), plan.covered_months))
    lacking = {month: sorted({one.feed for one in plan.coverage.deliveries if one.lacks(month)}) for month in months}
    for month in months:
        lacking[month] += [f"part of {tape.feed}" for tape in plan.short_tapes(month)]
    return Contents(
        months=months,
        covered=(arrived[0], arrived[-1]) if arrived else None,
        loads=plan.inputs.loads,
        feeds=list(_feeds(plan, lacking)),
        warnings=plan.inputs.warnings(),
        tables={name: stage.tables for name, stage in STAGES.items()},
        results=sorted(results, key=lambda result: (result.month, result.stage)),
        stale={
            (result.stage, result.month): what_changed(result.basis, plan.basis(result.stage, result.month))
            for result in results
            if result.fingerprint != plan.fingerprint(result.stage, result.month)
        },
        incomplete={month: ", ".join(feeds) for month, feeds in lacking.items() if feeds},
        closings=closings,
        models=plan.models,
        answers=answer_queries(),
    )


def _feeds(plan: Plan, lacking: dict[date, list[str]]) -> Iterator[Row]:
    for feed, load in plan.inputs.loads.items():
        if rows := sum(file.rows_loaded for file in load.files):
            yield dict(load) | {
                "rows": rows,
                "is_monthly": any(monthly.is_monthly for monthly in plan.coverage.deliveries if monthly.feed == feed),
                "missing_months": describe_months([month for month in lacking if feed in lacking[month]]) or None,
            }


def tidy(store: Store) -> None:
    """Remove what is neither published nor still valid. While another step is at work, that run does it later."""
    with store.if_idle() as idle:
        inputs = Inputs.last(store) if idle else None
        if not inputs or inputs.blocked or not (plan := Plan(inputs)).coverage_path.exists():
            return
        last = recorded_publication(store)
        stored = {date.fromisoformat(f"{path.name[:7]}-01") for path in store.root.glob("results/*/*")}
        keep = {
            plan.coverage_path,
            inputs.warnings_path,
            dating_folder(store.project, inputs.loads),
            *(store.root / path for load in inputs.loads.values() for path in load.paths),
        }
        keep |= {store.result_folder(stage, m, plan.fingerprint(stage, m)) for stage in plan.stages for m in stored}
        keep |= {store.result_folder(stage, *item) for stage, months in last.results.items() for item in months.items()}
        store.sweep(keep)
