"""The schedule and the sensor."""

import json
from datetime import date

import dagster as dg

from pd_pipeline.core.errors import InputError
from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.core.months import add_months, month_range, month_spans
from pd_pipeline.core.settings.schedule import ScheduleSettings
from pd_pipeline.engine.inputs import Inputs
from pd_pipeline.engine.plan import Plan
from pd_pipeline.engine.release import last_publication
from pd_pipeline.engine.watching import affected_months, folder_signature

from .instance import close_dead_runs
from .jobs import LOAD_JOB, MONTHLY_JOB
from .partitions import range_tags
from .resources import ProjectResource

_SCHEDULE = "month_end"
_UNFINISHED = [status for status in dg.DagsterRunStatus if status.value not in ("SUCCESS", "FAILURE", "CANCELED")]


def month_end_schedule(settings: ScheduleSettings) -> dg.ScheduleDefinition:
    @dg.schedule(
        name=_SCHEDULE,
        job=MONTHLY_JOB,
        cron_schedule=f"0 {settings.hour} {settings.day} * *",
        execution_timezone=settings.timezone,
        default_status=dg.DefaultScheduleStatus.RUNNING,
        description="Runs the month just ended, and any month missed since the last scheduled run.",
    )
    def month_end(context: dg.ScheduleEvaluationContext) -> list[dg.RunRequest]:
        ended = add_months(context.scheduled_execution_time.date(), -1)
        # After downtime Dagster fires only the latest missed tick, so that one makes up for the others.
        earlier = dg.RunsFilter(tags={"dagster/schedule_name": _SCHEDULE})
        runs = context.instance.get_runs(earlier, limit=24) if context.instance_ref else []
        done = [date.fromisoformat(run.tags["dagster/partition"]) for run in runs]
        first = min(add_months(max(done), 1), ended) if done else ended
        return [dg.RunRequest(run_key=str(month), partition_key=str(month)) for month in month_range(first, ended)]

    return month_end


def inbox_sensor(settings: ScheduleSettings, partitions: dg.MonthlyPartitionsDefinition) -> dg.SensorDefinition:
    @dg.sensor(
        jobs=[LOAD_JOB, MONTHLY_JOB],
        minimum_interval_seconds=settings.sensor_seconds,
        default_status=dg.DefaultSensorStatus.RUNNING,
        description="Loads new or changed files, then runs the months that they or new settings affect.",
    )
    def inbox_changes(
        context: dg.SensorEvaluationContext, project: ProjectResource
    ) -> list[dg.RunRequest] | dg.SkipReason:
        store = project.open_store()
        close_dead_runs(context.instance, store)
        if context.instance.get_runs_count(dg.RunsFilter(statuses=_UNFINISHED)):
            return dg.SkipReason("A run is under way.")
        signature = folder_signature(store.project)
        cursor = json.loads(context.cursor or "{}")
        inputs = Inputs.last(store)
        if signature != cursor.get("seen"):
            context.update_cursor(json.dumps(cursor | {"seen": signature}))
            return dg.SkipReason("The folder has changed; waiting to see that nothing is still being written.")
        if signature != cursor.get("loaded"):
            context.update_cursor(
                json.dumps({"seen": signature, "loaded": signature, "turn": cursor.get("turn", 0) + 1})
            )
            return [dg.RunRequest(job_name=LOAD_JOB.name)]
        if not inputs or inputs.blocked:
            return dg.SkipReason("The inbox has problems: see the last run of load_inbox, or pd-pipeline check.")
        try:
            with store.in_use():
                plan = Plan(inputs)
                months = affected_months(plan, last_publication(store))
        except InputError as error:
            return dg.SkipReason(str(error))
        offered = [month for month in months if partitions.has_partition_key(str(month))]
        if len(offered) < len(months):
            context.log.warning("The data now starts before the first partition. Reload the definitions to run it.")
        # The run key keeps a run that fails from being asked for again until something else changes.
        return [
            dg.RunRequest(
                job_name=MONTHLY_JOB.name,
                run_key=fingerprint(cursor["turn"], plan.survey_path.name, span),
                tags=range_tags(span[0], span[-1]),
            )
            for span in month_spans(offered)
        ] or dg.SkipReason("The warehouse is up to date.")

    return inbox_changes
