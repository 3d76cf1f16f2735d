"""Warnings that take more than one file or feed to see."""

from collections.abc import Mapping

from pd_pipeline.core.database import Connection, identifier, read_sql, scalar
from pd_pipeline.core.errors import suggestion
from pd_pipeline.core.project import Project
from pd_pipeline.feeds import inbox
from pd_pipeline.feeds.checks.file_warnings import MIXED_UNITS
from pd_pipeline.feeds.checks.loan_checks import loan_checks
from pd_pipeline.feeds.checks.problems import warning, with_rows
from pd_pipeline.feeds.checks.provision_feeds import provision_warnings
from pd_pipeline.feeds.checks.tapes import tape_months, wild_balances
from pd_pipeline.feeds.records import Check, FeedLoad
from pd_pipeline.feeds.shapes.header import match_key
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.feeds.tables.lists import ENTITIES
from pd_pipeline.feeds.values.spellings import UNIT_COLUMNS

# By the name of its file in sql/feeds/: the feed that a check is about, its column and what it says.
_CHECKS = {
    "steady_assets": (
        "statements",
        "total_assets",
        "it jumps about a thousandfold, as if the unit had changed; see the setting `thousands`",
    ),
    "known_period": (
        "statements",
        "period_months",
        "it is not given, so the flows count as a year's, but the statements are less than a year apart. Set "
        "year_to_date = true, or give the months, as in constants = { period_months = 3 }",
    ),
    "market_value": (
        "market",
        "market_cap",
        "it is far from book equity, as if it were a share's price or in another unit. Give the number of shares, or "
        "the unit, in multiply = { market_cap = ... }",
    ),
    "days_not_months": (
        "delinquency",
        "days_past_due",
        "it grows by 1 a month, so it seems to count months. Set arrears_in_months = true",
    ),
    "future_schedule": (
        "payments",
        "due_date",
        "it is after the month of the last receipt, so it will count as late when the files only end too early. If "
        "they list future instalments, set snapshots = true and give their extract date",
    ),
}


def cross_checks(db: Connection, project: Project, loads: Mapping[str, FeedLoad]) -> list[Check]:
    """`db` has the input views."""
    checks = [
        with_rows(db, warning(feed, None, name, cause, column), read_sql(f"feeds/{name}"))
        for name, (feed, column, cause) in _CHECKS.items()
        if loads[feed].parts
    ]
    for name in (name for name in loads["statements"].columns if match_key(name) in UNIT_COLUMNS):
        values = f"select source_file, source_line, upper({identifier(name)}::varchar) as detail from input.statements"
        rows = f"from ({values}) where detail <> (select mode(detail) from ({values}))"
        checks.append(with_rows(db, warning("statements", None, "one_unit", MIXED_UNITS, name), rows))
    if loads["defaults"].parts and loads["statements"].parts:
        checks.append(_matched_defaults(db))
    for name, feed in FEEDS.items() if loads[ENTITIES.name].parts else ():
        if feed is not ENTITIES and "entity_id" in feed.names and loads[name].parts:
            check = warning(name, None, "known_entity", "the entity is missing from entities", "entity_id")
            checks.append(_known_in(db, check, "select entity_id from input.entities"))
    if loads["receipts"].parts:
        cause = "the customer has no instalment in payments, so its receipts pay nothing"
        check = warning("receipts", None, "known_customer", cause, "entity_id")
        checks.append(_known_in(db, check, "select entity_id from input.first_rows where feed = 'payments'"))
    checks += provision_warnings(db, project.settings)
    return [*checks, *loan_checks(db, loads, project.settings), *wild_balances(tape_months(db, project, loads))]


def _known_in(db: Connection, check: Check, known: str) -> Check:
    """A dated feed's files are searched only if it has an unknown entity."""
    feed = check.subject
    named = f"input.first_rows where feed = '{feed}'" if FEEDS[feed].dates else f"input.{feed}"
    if not scalar(db, f"select 1 from (from {named}) anti join ({known}) using (entity_id) limit 1"):
        return check.model_copy(update={"passed": True, "cause": ""})
    rows = f"select source_file, source_line, entity_id as detail from input.{feed}"
    return with_rows(db, check, f"{rows} anti join ({known}) using (entity_id)")


def _matched_defaults(db: Connection) -> Check:
    check = with_rows(
        db, warning("defaults", None, "matched_defaults", "", "entity_id"), read_sql("feeds/lone_defaults")
    )
    if not check.passed:
        count = scalar(db, "select count(*) from input.defaults")
        check.cause = (
            f"{count - check.failing_rows:,} of {count:,} defaults match a statement or a loan, and the others count "
            "for nothing. If their ids are longer or have lost leading zeros, set id_length under [feeds.defaults]"
        )
    return check


def stray_files(project: Project) -> list[Check]:
    """What lies in the inbox but belongs to no feed."""
    checks = []
    for path in sorted(project.inbox.glob("*")):
        if path.name not in FEEDS and not inbox.is_ignored(path.relative_to(project.inbox)):
            cause = "it is not read: files belong in a feed's folder, such as inbox/statements/."
            cause += suggestion(path.stem.lower(), FEEDS)
            checks.append(warning("inbox", inbox.shown_name(path, project.root), "known_feed", cause))
    return checks
