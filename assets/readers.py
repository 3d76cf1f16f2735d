"""The assets that are made from the whole warehouse: the report, and the user's own models."""

from collections.abc import Iterable
from dataclasses import replace

import dagster as dg

from pd_pipeline.core.database import column_types, identifier, scalar
from pd_pipeline.engine.release import release
from pd_pipeline.engine.stages import project_models
from pd_pipeline.report.page import write_report
from pd_pipeline.store.publication import last_publication
from pd_pipeline.store.warehouse import open_warehouse

from .events import WAREHOUSE
from .resources import ProjectResource

REPORT = dg.AssetKey("report")


@dg.asset(
    key=REPORT,
    group_name="published",
    kinds={"html"},
    description="`reports/YYYY-MM.html`: the report for a risk committee, of the latest month in the warehouse.",
    deps=[WAREHOUSE],
)
def report(context: dg.AssetExecutionContext, project: ProjectResource) -> dg.MaterializeResult[None]:
    # Under the lock, so that of two runs the earlier never writes last.
    with project.step(context.op_execution_context) as step, step.store.publishing():
        if not any(last_publication(step.store).results.values()):
            return dg.MaterializeResult(metadata={"status": "not written: the warehouse holds no results"})
        step.progress("report: writing")
        path = write_report(step.store.project, None)
    return dg.MaterializeResult(
        metadata={"path": dg.MetadataValue.path(path), "size, kB": round(path.stat().st_size / 1e3)}
    )


def model_key(name: str) -> dg.AssetKey:
    return dg.AssetKey(["custom", name])


def model_asset(name: str, comment: str, reads: Iterable[str]) -> dg.AssetsDefinition:
    """A model is built as part of the warehouse. Its own step publishes again if the query has changed since."""
    others = [model_key(table.removeprefix("custom.")) for table in reads if table.startswith("custom.")]

    @dg.asset(
        key=model_key(name),
        group_name="custom",
        kinds={"duckdb", "sql"},
        description=f"{comment}\n\n`models/{name}.sql` reads {', '.join(reads) or 'no table'}.",
        deps=[WAREHOUSE, *others],
    )
    def model(context: dg.AssetExecutionContext, project: ProjectResource) -> dg.MaterializeResult[None]:
        with project.step(context.op_execution_context) as step:
            versions = {one.name: one.fingerprint for one in project_models(step.store.project)}
            if name not in versions:
                return dg.MaterializeResult(metadata={"status": f"models/{name}.sql is gone; reload the definitions"})
            if last_publication(step.store).models != versions:
                release(step.store, replace(step.run, months=[]), step.progress)
            with open_warehouse(step.store.project) as db:
                table = f"custom.{identifier(name)}"
                columns = [dg.TableColumn(*column) for column in column_types(db, table).items()]
                rows = scalar(db, f"select count(*) from {table}")
        return dg.MaterializeResult(
            metadata={"dagster/row_count": rows, "dagster/column_schema": dg.TableSchema(columns)}
        )

    return model
