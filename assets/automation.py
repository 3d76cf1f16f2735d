"""The schedule and the sensors."""

import json
from collections.abc import Sequence
from datetime import date
from typing import Any

import dagster as dg

from pd_pipeline.core.errors import InputError
from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.core.months import add_months, month_range, month_spans
from pd_pipeline.core.settings.schedule import ScheduleSettings
from pd_pipeline.engine.alerts import report_failure, report_overdue
from pd_pipeline.engine.changes import affected_months, folder_signature
from pd_pipeline.engine.inputs import Inputs
from pd_pipeline.engine.plan import Plan
from pd_pipeline.store.history import Run
from pd_pipeline.store.publication import last_publication
from pd_pipeline.store.store import Store

from .events import months_not_green
from .jobs import KILLED_TAG, LOAD_JOB, MONTHLY_JOB, PROJECT_TAG, PULLING_JOB
from .partitions import range_of, range_tags
from .resources import ProjectResource
from .runs import find_runs, live_runs, mark_outdated

_SCHEDULE = "month_end"
_TRIES_AFTER_A_KILL = 2
_Requests = list[dg.RunRequest] | dg.SkipReason


def _waiting(store: Store, months: Sequence[date]) -> tuple[list[date], str]:
    """The months that a monthly feed has not reached, and why. A fault in the inbox is left for the run to report."""
    try:
        with store.in_use():
            plan = Plan(Inputs.read(store, lambda message: None))
            late = [] if plan.inputs.blocked else [month for month in months if plan.late(month, by_name=True)]
    except InputError:
        return [], ""
    return late, f"{plan.why_waiting(late)} The sensor runs it when the file comes." if late else ""


def _months_scheduled(context: dg.ScheduleEvaluationContext, folder: str) -> list[date]:
    """The months of the schedule's latest runs, but for those that failed."""
    try:
        runs = find_runs(context.instance, 24, tags={"dagster/schedule_name": _SCHEDULE})
    except dg.DagsterInvariantViolationError:  # A program may try the schedule without an instance.
        return []
    own = [run for run in runs if run.tags.get(PROJECT_TAG, folder) == folder and not run.is_failure_or_canceled]
    return [month for run in own for month in range_of(run)]


def month_end_schedule(project: ProjectResource, settings: ScheduleSettings, job: Any) -> dg.ScheduleDefinition:
    @dg.schedule(
        name=_SCHEDULE,
        job=job,
        cron_schedule=f"0 {settings.hour} {settings.day} * *",
        execution_timezone=settings.timezone,
        default_status=dg.DefaultScheduleStatus.RUNNING,
        description="Runs the month just ended, and any missed since its last run. A month waits for a late file.",
    )
    def month_end(context: dg.ScheduleEvaluationContext) -> _Requests:
        ended = add_months(context.scheduled_execution_time.date(), -1)
        # After downtime Dagster fires only the latest missed tick, so that one makes up for the others.
        done = _months_scheduled(context, project.folder)
        months = month_range(min(add_months(max(done), 1), ended) if done else ended, ended)
        if job.name == PULLING_JOB:  # What is late shows only after the pull, and then the run says so.
            return [dg.RunRequest(run_key=str(ended), tags=range_tags(months[0], ended))]
        late, why = _waiting(project.open_store(), months)
        if late:
            context.log.warning(why)
        ready = [str(month) for month in months if month not in late]
        return [dg.RunRequest(run_key=month, partition_key=month) for month in ready] or dg.SkipReason(why)

    return month_end


def inbox_sensor(
    project: ProjectResource,
    settings: ScheduleSettings,
    partitions: dg.MonthlyPartitionsDefinition,
    jobs: Sequence[Any],
) -> dg.SensorDefinition:
    @dg.sensor(
        jobs=jobs,
        minimum_interval_seconds=settings.sensor_seconds,
        default_status=dg.DefaultSensorStatus.RUNNING,
        description="Loads new or changed files, then runs the months that they or new settings affect.",
    )
    def inbox_changes(context: dg.SensorEvaluationContext) -> _Requests:
        store = project.open_store()
        if live_runs(context.instance, store):
            return dg.SkipReason("A run is under way.")
        signature = folder_signature(store.project)
        cursor = json.loads(context.cursor or "{}")
        if signature != cursor.get("seen"):
            context.update_cursor(json.dumps(cursor | {"seen": signature}))
            return dg.SkipReason("The folder has changed; waiting to see that nothing is still being written.")
        if signature != cursor.get("loaded"):
            turn = cursor.get("turn", 0) + 1
            context.update_cursor(json.dumps({"seen": signature, "loaded": signature, "turn": turn}))
            return [dg.RunRequest(job_name=LOAD_JOB)]
        try:
            with store.in_use():
                return _requests(context, store, partitions, cursor["turn"])
        except InputError as error:
            if not cursor.get("told"):
                report_failure(store, Run(f"sensor-{signature}"), str(error))
                context.update_cursor(json.dumps(cursor | {"told": True}))
            return dg.SkipReason(str(error))

    return inbox_changes


def _requests(
    context: dg.SensorEvaluationContext, store: Store, partitions: dg.MonthlyPartitionsDefinition, turn: int
) -> _Requests:
    inputs, last = Inputs.last(store), last_publication(store)
    if not inputs or inputs.blocked:
        report_overdue(store, last, why := "The inbox has problems: see the last run of load_inbox.")
        return dg.SkipReason(why)
    plan = Plan(inputs)
    # A published month can be red for a fault that is gone, such as a bad file. A run from the store clears that.
    shown = [month for month in plan.kept_months(last) if partitions.has_partition_key(str(month))]
    red = [month for month, failed in months_not_green(context.instance, partitions, shown).items() if failed]
    months = sorted({*affected_months(plan, last), *red})
    offered = [month for month in months if partitions.has_partition_key(str(month))]
    if len(offered) < len(months):
        context.log.warning("The data now starts before the first partition. Reload the definitions to run it.")
    # A run that failed is not asked for again until something else changes. One that was killed is, a few times.
    killed = len(find_runs(context.instance, tags={KILLED_TAG: folder_signature(store.project)}))
    if offered:
        return [
            dg.RunRequest(
                job_name=MONTHLY_JOB,
                run_key=fingerprint(turn, plan.coverage_path.name, span, min(killed, _TRIES_AFTER_A_KILL)),
                tags=range_tags(span[0], span[-1]),
            )
            for span in month_spans(offered)
        ]
    ended = add_months(plan.settings.schedule.current_month(), -1)
    following = add_months(max(last.months), 1) if last.months else ended
    why = plan.why_waiting([following]) if following <= ended and plan.late(following, by_name=True) else ""
    report_overdue(store, last, why)
    return dg.SkipReason(why or "The warehouse is up to date.")


def outdated_months(project: ProjectResource, settings: ScheduleSettings) -> dg.SensorDefinition:
    @dg.sensor(
        name="outdated_months",
        minimum_interval_seconds=settings.sensor_seconds,
        default_status=dg.DefaultSensorStatus.RUNNING,
        description="Shows the months that new settings or loaded files have outdated as unsynced. It starts no run.",
    )
    def marking(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        store = project.open_store()
        inputs = Inputs.last(store)
        if context.cursor != (state := fingerprint(folder_signature(store.project), inputs and inputs.fingerprint)):
            mark_outdated(context.instance, store)
            context.update_cursor(state)
        return dg.SkipReason("Every outdated month is marked.")

    return marking
