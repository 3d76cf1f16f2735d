"""Synthetic loan books with every awkward case, and a plain, slow reading of the method to check the SQL against."""

import random
from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal

import pandas as pd

from pd_pipeline.core.months import add_months, month_end, month_range

FIRST, LAST = date(2022, 2, 1), date(2024, 6, 1)
MONTHS = "2022-01:2024-06"
DETAILS = ("amount_outstanding", "facility_type", "funded")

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


def random_book(seed, customers=30):
    """Feeds as lists of rows: part and double payments, old unpaid rows, gaps, exits and details that come and go."""
    chance = random.Random(seed)
    feeds = {name: [] for name in ("payments", "delinquency", "facility_events", "entities", "statements")}
    for number in range(customers):
        entity = {"entity_id": f"c{number}"}
        joined = FIRST + timedelta(chance.randint(-400, 400))
        attributes = {"sector": chance.choice(["farming", "trade"]), "region": chance.choice(["north", "south", "x"])}
        feeds["entities"].append(entity | attributes | {"joined": pd.Timestamp(joined)})
        for month in chance.sample(month_range(FIRST, LAST), 3):
            feeds["statements"].append(entity | {"statement_date": month_end(month), "cover": chance.randint(0, 9)})
        for name in "abc"[: chance.choice([0, 1, 1, 2, 3])]:
            _add_facility(feeds, chance, entity | {"facility_id": name})
    return feeds


def _add_facility(feeds, chance, keys):
    steady = {"facility_type": chance.choice(["loan", "card", None]), "funded": chance.choice([True, False, None])}
    balance_share, changeable = chance.choice([0, 0.4, 1, 1]), chance.random() < 0.25

    def details():
        balance = chance.randint(-5000, 90000) / 100 if chance.random() < balance_share else None
        changed = {"facility_type": chance.choice(["loan", "bond", None]), "funded": chance.choice([True, False, None])}
        return (changed if changeable else steady) | {"amount_outstanding": balance}

    months = month_range(FIRST, LAST)[chance.choice([0, 0, 5, 14]) : chance.choice([9, 20, 99, 99])]
    status_share, trouble = chance.choice([0, 0, 0, 0.2, 1]), chance.choice([0.1, 0.3, 0.7])
    for month in months[:: chance.choice([1, 1, 1, 3])]:
        for day in chance.sample([1, 15, 28], chance.choice([1, 1, 1, 2])):
            due = month.replace(day=day)
            if chance.random() < status_share:
                days = chance.choice([0, 0, 0, 30, 31, 60, 61, 90, 91, 400])
                feeds["delinquency"].append(keys | {"as_of_date": due, "days_past_due": days} | details())
                continue
            amount = chance.choice([100.1, 100.1, 250, 0])
            shares = [1]
            if chance.random() < trouble:
                shares = chance.choice([[0.4, 0.6]] * 4 + [[None, 1], [None, 0.5, 0.5], [1, 1]] * 3 + [[None], [0.5]])
            delays = sorted(chance.sample(range(-40, 130 if chance.random() < trouble else 5), len(shares)))
            for share, delay in zip(shares, delays, strict=True):
                receipt = {"paid_date": None, "amount_paid": None}
                if share:
                    receipt = {"paid_date": due + timedelta(delay), "amount_paid": round(amount * share, 2)}
                feeds["payments"].append(keys | {"due_date": due, "amount_due": amount} | receipt | details())
        if chance.random() < 0.015:
            event = chance.choice(["covenant_breach", "write_off"])
            feeds["facility_events"].append(keys | {"event_date": month + timedelta(40), "event": event})


def _grouped(rows, *keys):
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[key] for key in keys)].append(row)
    return groups


def _instalment(rows, month):
    """The instalment's known rows, each with its place in time, and its state if it is live."""
    end, due = month_end(month), rows[0]["due_date"]
    rows = sorted(rows, key=lambda row: row["paid_date"] or date.min)
    receipts = [row for row in rows if row["paid_date"] and row["paid_date"] <= end]
    known = []
    for place, row in enumerate(rows):
        if place == 0 or row in receipts:
            known_on = max(due, row["paid_date"]) if place else due
            speaks_of = known_on if row in receipts[1:] else due
            known.append(
                ((known_on.replace(day=1), max(speaks_of, known_on.replace(day=1) - timedelta(1)), 0, due, place), row)
            )
    owed = Decimal(str(rows[0]["amount_due"])) - Decimal("0.01")
    settled = due if owed <= 0 else None
    for row in receipts:
        owed -= Decimal(str(row["amount_paid"]))
        if owed <= 0 and not settled:
            settled = row["paid_date"]
    if due < month and settled and settled < month:
        return known, None
    kinds = {"late"} if any(row["amount_paid"] for row in receipts) else {"late", "nothing_received"}
    return known, (kinds, max(((settled or end) - due).days, 0), rows[0]["amount_due"])


def _facility_update(payments, statuses, events, month, settings):
    end = month_end(month)
    if settings.close_on_write_off and any(row["event"] == "write_off" and row["event_date"] < month for row in events):
        return None
    known, seen = [], []
    for rows in _grouped([row for row in payments if row["due_date"] <= end], "due_date").values():
        own, live = _instalment(rows, month)
        known += own
        seen += [live] if live else []
    known += [
        ((row["as_of_date"].replace(day=1), row["as_of_date"], 1), row) for row in statuses if row["as_of_date"] <= end
    ]
    seen += [({"late"}, row["days_past_due"], 0) for row in statuses if month <= row["as_of_date"] <= end]
    seen += [({row["event"]}, None, 0) for row in events if month <= row["event_date"] <= end]
    latest = {}
    for _, row in sorted(known, key=lambda pair: pair[0]):
        latest |= {name: row[name] for name in DETAILS if row[name] is not None}
    funded = latest.get("funded", True)
    ranks = [
        rule.rank
        for rule in (settings.rules if funded else settings.non_funded_rules or settings.rules)
        for kinds, days, _ in seen
        if rule.when in kinds and rule.min_days <= (days or 0) <= (99999 if rule.max_days is None else rule.max_days)
    ]
    if not ranks:
        return None
    return {
        "facility_type": latest.get("facility_type"),
        "funded": funded,
        "update_rank": min(ranks),
        "days_late": max((days for _, days, _ in seen if days is not None), default=None),
        "amount_outstanding": max(latest.get("amount_outstanding", sum(amount for *_, amount in seen)), 0),
    }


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
    by_facility = [
        _grouped(feeds[name], "entity_id", "facility_id") for name in ("payments", "delinquency", "facility_events")
    ]
    updates = []
    for entity, facility in set().union(*by_facility):
        for month in month_range(FIRST, LAST):
            if update := _facility_update(*(rows[entity, facility] for rows in by_facility), month, settings):
                updates.append(
                    {"month": month, "level": "facility", "entity_id": entity, "facility_id": facility} | update
                )
    for own in _grouped(updates, "month", "entity_id").values():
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
    groups = _grouped(moved, "month", "entity_id", "facility_id").values()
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
