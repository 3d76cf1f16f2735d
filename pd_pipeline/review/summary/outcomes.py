"""The methods' PDs and the defaults that followed, which calibration and backtest both start from."""

from collections.abc import Iterable
from datetime import date

from pd_pipeline.core.database import read_sql
from pd_pipeline.core.months import month_range
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.review.summary.settings import SummarySettings

RESULT_TABLES = {"segments": "segment_ranks", "behaviour": "customer_scores", "pca": "pca_ratings", "edf": "edf"}


def create_scores(workspace: Workspace, months: Iterable[date]) -> None:
    """Make the view `scores` for these months, and the table `default_months` for all between them."""
    wanted = sorted(set(months))
    settings = workspace.settings.section(SummarySettings)
    workspace.view_results("behaviour", "customer_scores", month_range(wanted[0], wanted[-1]))
    workspace.create("summary/default_months", days_late=settings.default_days_late)
    for method, table in RESULT_TABLES.items():
        workspace.view_results(method, table, wanted)
    workspace.create("summary/options", edf_mode=settings.edf_mode, default_days_late=settings.default_days_late)
    workspace.view("summary/scores")


def create_outcomes(workspace: Workspace, cohorts: Iterable[date]) -> None:
    """Make the table `outcomes`, for cohorts of these months, and the macro `defaulted`."""
    workspace.db.execute(read_sql("summary/defaulted"))
    workspace.create("summary/outcomes", years=sorted({month.year for month in cohorts}))


def first_known_default(workspace: Workspace) -> date:
    """The month from which a lack of defaults in the feed can be believed."""
    if workspace.settings.section(SummarySettings).trust_no_defaults:
        return date.min
    (first,) = workspace.db.execute("select min(default_date) from input.defaults").fetchall()[0]
    return date(first.year, first.month, 1) if first else date.max


NO_DEFAULTS = "no default is known yet; if none happened, rather than the feed missing, set summary.trust_no_defaults"
