"""Checks of the provision's feeds. A faulty override or forecast stops the run, since leaving it out would be wrong."""

from collections.abc import Sequence

from pd_pipeline.core.database import Connection, read_sql
from pd_pipeline.core.project import Project
from pd_pipeline.core.settings import Settings
from pd_pipeline.feeds.checks.problems import error, warning, with_rows
from pd_pipeline.feeds.records import Check, FeedPart
from pd_pipeline.feeds.tables.feed import Feed
from pd_pipeline.feeds.views import rows_of

# By feed, and by the name of its file in sql/feeds/provision/: the column that a check is about, and what it says.
_REFUSALS: dict[str, dict[str, tuple[str | None, str]]] = {
    "overrides": {
        "pd_or_grade": (
            None,
            "an override must give either a pd or a grade, or else a stage or an ecl; the grades are {grades}",
        ),
        "assessed_facility": ("facility_id", "an override that gives an ecl must name its facility"),
    },
    "economy": {
        "scenario_weights": ("weight", "each scenario of a forecast needs one weight, and they must add up to 1"),
        "scenario_series": ("series", "every scenario of a forecast must have the same series"),
    },
}


def refusals(project: Project, feed: Feed, parts: Sequence[FeedPart]) -> list[Check]:
    """The failed checks. Their queries read the feed's rows in force as `given`."""
    if feed.name not in _REFUSALS or not parts:
        return []
    grades = list(project.settings.master_scale)
    with project.connect() as db:
        db.execute(f"create view given as {rows_of(project, feed, parts, {})}")
        db.execute("create table grades as select unnest(?) as grade", [grades])
        checks = [
            with_rows(
                db,
                error(feed.name, None, name, cause.format(grades=", ".join(grades)), column),
                read_sql(f"feeds/provision/{name}"),
            )
            for name, (column, cause) in _REFUSALS[feed.name].items()
        ]
    return [check for check in checks if not check.passed]


def provision_warnings(db: Connection, settings: Settings) -> list[Check]:
    """`db` has the input views."""
    check = warning("collateral", None, "known_index", "it is no series of economy, so the run will stop", "index")
    checks = [
        with_rows(
            db,
            check,
            read_sql("feeds/provision/unknown_indices"),
        )
    ]
    if not settings.reporting_currency:
        cause = "there are several, and their amounts are added up as they are. Set reporting_currency in pd.toml"
        check = warning("facilities", None, "one_currency", cause, "currency")
        checks.append(with_rows(db, check, read_sql("feeds/provision/other_currencies")))
    return [check for check in checks if not check.passed]
