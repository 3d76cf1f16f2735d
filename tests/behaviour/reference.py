"""A plain, slow reading of the method, on the slow ledger, to check the SQL against."""

from pd_pipeline.core.months import add_months

from ledger.reference import grouped, slow_ledger

SCORECARDS = """
[behaviour.bands]
upper_bounds = [20, 50]
[behaviour.scorecards.default.cover]
weight = 0.7
buckets = [{ up_to = 3, points = 0 }, { up_to = 6, points = 40 }, { points = 90 }]
missing = 35
[behaviour.scorecards.farming.joined]
since = "months"
buckets = [{ up_to = 12, points = 10 }, { points = 60 }]
[behaviour.scorecards.farming.region]
include = false
categories = { north = 5, south = 1 }
"""


def _with_events(updates, settings):
    previous = {}
    for update in sorted(updates, key=lambda update: update["month"]):
        key, rank = (update["entity_id"], update["facility_id"]), update["update_rank"]
        update["previous_rank"] = previous.get(key)
        update["is_credit_event"] = key in previous and rank < previous[key] and rank <= (settings.event_rank or rank)
        previous[key] = rank
    return updates


def slow_updates(feeds, settings):
    """The rows of credit_updates, one facility and month at a time."""
    updates = []
    for state in slow_ledger(feeds):
        ranks = [
            rule.rank
            for rule in settings.rule_sets[state["funded"]]
            for kinds, days in state["seen"]
            if rule.when in kinds
            and rule.min_days <= (days or 0) <= (99999 if rule.max_days is None else rule.max_days)
        ]
        if ranks:
            update = {name: state[name] for name in ("month", "entity_id", "facility_id", "facility_type", "funded")}
            days_late = max((days for _, days in state["seen"] if days is not None), default=None)
            exposure = float(max(state["exposure"], 0))
            updates.append(
                update
                | {
                    "level": "facility",
                    "update_rank": min(ranks),
                    "days_late": days_late,
                    "amount_outstanding": exposure,
                }
            )
    for own in grouped(updates, "month", "entity_id").values():
        customer = {"level": "customer", "facility_id": None, "facility_type": None, "funded": None}
        customer["update_rank"] = min(update["update_rank"] for update in own)
        customer["days_late"] = max((row["days_late"] for row in own if row["days_late"] is not None), default=None)
        customer["amount_outstanding"] = sum(update["amount_outstanding"] for update in own)
        updates.append(own[0] | customer)
    return _with_events(updates, settings)


def slow_period_updates(updates, settings):
    """Each period's worst month, the latest on a tie; `month` becomes the period's first."""
    length = settings.period_months
    moved = [
        row | {"was": row["month"], "month": add_months(row["month"], -((row["month"].month - 1) % length))}
        for row in updates
    ]
    groups = grouped(moved, "month", "entity_id", "facility_id").values()
    return _with_events([max(own, key=lambda row: (-row["update_rank"], row["was"])) for own in groups], settings)


def slow_band(feeds, entity, day):
    """The band that SCORECARDS gives a customer on a month's last day."""
    attributes = next(row for row in feeds["entities"] if row["entity_id"] == entity)
    if attributes["sector"] == "farming":
        joined = attributes["joined"].date()
        return "above 50" if add_months(joined, 13) <= day else "up to 20"
    known = [row for row in feeds["statements"] if row["entity_id"] == entity and row["statement_date"] <= day]
    latest = max(known, key=lambda row: row["statement_date"], default=None)
    if not latest or add_months(latest["statement_date"], 19) <= day:
        return "20 to 50"
    return "up to 20" if latest["cover"] <= 3 else "20 to 50" if latest["cover"] <= 6 else "above 50"
