"""The asset that writes the latest month's report."""

import dagster as dg

from pd_pipeline.report.writing import write_report

from .resources import ProjectResource
from .warehouse import WAREHOUSE

REPORT = dg.AssetKey("report")


@dg.asset(
    key=REPORT,
    group_name="published",
    kinds={"html"},
    description="`reports/YYYY-MM.html`: the report for a risk committee, of the latest month in the warehouse.",
    deps=[dg.AssetDep(WAREHOUSE, partition_mapping=dg.LastPartitionMapping())],
)
def report(context: dg.AssetExecutionContext, project: ProjectResource) -> dg.MaterializeResult[None]:
    # Under the lock, so that of two runs the earlier never writes last.
    with project.step(context) as step, step.store.publishing():
        published = step.store.publication()
        if not published or not any(published.results.values()):
            return dg.MaterializeResult(metadata={"status": "not written: the warehouse holds no results"})
        step.progress("report: writing")
        path = write_report(step.store.project, None)
    return dg.MaterializeResult(
        metadata={"path": dg.MetadataValue.path(path), "size, kB": round(path.stat().st_size / 1e3)}
    )
