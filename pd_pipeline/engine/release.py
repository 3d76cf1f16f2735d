"""The last step of a run: deciding what the warehouse is to hold, publishing it and tidying the store."""

from datetime import date

from pd_pipeline.core.month_view import published_months
from pd_pipeline.engine.computing import Computer
from pd_pipeline.engine.inputs import Inputs, Progress
from pd_pipeline.engine.plan import Plan
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.store.contents import Contents
from pd_pipeline.store.draft import Draft, stamp
from pd_pipeline.store.history import Run, restore_history
from pd_pipeline.store.publishing import publish
from pd_pipeline.store.reading import open_warehouse
from pd_pipeline.store.records import Publication
from pd_pipeline.store.restatements import what_changed
from pd_pipeline.store.store import Store


def last_publication(store: Store) -> Publication:
    """What is published. If the store was deleted, the warehouse itself gives back its months and its history."""
    last = store.publication()
    if not store.project.warehouse.exists() or (last and last.stamp == stamp(store.project.warehouse)):
        return last or Publication()
    with store.publishing():
        if last := store.publication():
            return last
        with open_warehouse(store.project) as db:
            months = published_months(db)
            restore_history(store, db)
        recovered = Publication(months=months)
        store.save_publication(recovered)
        return recovered


def release(store: Store, run: Run, progress: Progress, draft: Draft | None = None) -> Contents:
    """Publish the run's months beside those published before."""
    with store.publishing():
        # Read under the lock, so that of two runs the later never publishes older inputs.
        plan = Plan(Inputs.valid(store, progress))
        last = last_publication(store)
        contents = _contents(Computer(plan, run.id, progress), last, run.months)
        progress("warehouse: publishing")
        with plan.inputs.connect() as db:
            publish(db, store, contents, last, run, draft)
    return contents


def _contents(computer: Computer, last: Publication, run_months: list[date]) -> Contents:
    plan, store = computer.plan, computer.store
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
        results += computer.ensure(stage, set(months) - set(kept))
    return Contents(
        months=months,
        covered=plan.survey.covered,
        loads=plan.inputs.loads,
        warnings=plan.inputs.warnings(),
        tables={name: stage.tables for name, stage in STAGES.items()},
        results=sorted(results, key=lambda result: (result.month, result.stage)),
        stale={
            (result.stage, result.month): because
            for result in results
            if (because := what_changed(result.basis, plan.basis(result.stage, result.month)))
        },
    )


def tidy(store: Store) -> None:
    """Remove what is neither published nor still valid. While another step is at work, that run does it later."""
    with store.if_idle() as idle:
        inputs = Inputs.last(store) if idle else None
        if not inputs or inputs.blocked or not (plan := Plan(inputs)).survey_path.exists():
            return
        last = store.publication() or Publication()
        stored = {date.fromisoformat(f"{path.name[:7]}-01") for path in store.root.glob("results/*/*")}
        keep = {
            plan.survey_path,
            inputs.warnings_path,
            *(store.root / path for load in inputs.loads.values() for path in load.paths),
        }
        keep |= {store.result_folder(stage, m, plan.fingerprint(stage, m)) for stage in plan.stages for m in stored}
        keep |= {store.result_folder(stage, *item) for stage, months in last.results.items() for item in months.items()}
        store.sweep(keep)
