"""Warnings that take more than one file or feed to see."""

from collections.abc import Mapping

from pd_pipeline.core.database import Connection, read_sql
from pd_pipeline.core.errors import suggestion
from pd_pipeline.core.project import Project
from pd_pipeline.feeds import inbox
from pd_pipeline.feeds.problems import EXAMPLES, warning
from pd_pipeline.feeds.records import Check, FeedLoad
from pd_pipeline.feeds.tables import ENTITIES, FEEDS, STATEMENTS

# A change of unit is a thousandfold, give or take the bank's own growth.
_JUMP = 300


def _check(db: Connection, step: str, feed: str, column: str, cause: str, **parameters: object) -> Check:
    count, examples = db.execute(read_sql(f"feeds/{step}"), {"examples": EXAMPLES, **parameters}).fetchall()[0]
    found = {"passed": not count, "failing_rows": count, "examples": examples or [], "cause": cause if count else ""}
    return warning(feed, None, step, cause, column).model_copy(update=found)


def cross_checks(db: Connection, loads: Mapping[str, FeedLoad]) -> list[Check]:
    """`db` has the input views."""
    checks = []
    if loads[STATEMENTS.name].parts:
        cause = "it jumps about a thousandfold, as if the unit had changed; see the setting `thousands`"
        checks.append(_check(db, "steady_assets", STATEMENTS.name, "total_assets", cause, jump=_JUMP))
    for name, feed in FEEDS.items() if loads[ENTITIES.name].parts else ():
        if feed is not ENTITIES and "entity_id" in feed.names and loads[name].parts:
            db.execute(f"create or replace view feed_rows as from input.{name}")
            checks.append(_check(db, "known_entity", name, "entity_id", "the entity is missing from entities"))
    return checks


def stray_files(project: Project) -> list[Check]:
    """What lies in the inbox but belongs to no feed."""
    checks = []
    for path in sorted(project.inbox.glob("*")):
        if path.name not in FEEDS and not inbox.is_ignored(path.relative_to(project.inbox)):
            cause = "it is not read: files belong in a feed's folder, such as inbox/statements/."
            cause += suggestion(path.stem.lower(), FEEDS)
            checks.append(warning("inbox", inbox.shown_name(path, project.root), "known_feed", cause))
    return checks
