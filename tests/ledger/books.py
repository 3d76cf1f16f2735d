"""Seeded synthetic loan books with every awkward case."""

import random
from datetime import date, timedelta

import pandas as pd

from pd_pipeline.core.months import month_end, month_range

MONTHS = month_range(date(2023, 1, 1), date(2024, 2, 1))
SPAN = "2023-01:2024-02"
FEEDS = ("payments", "receipts", "delinquency", "facility_events", "entities", "statements")


def random_book(seed, customers=60):
    """Feeds as lists of rows. A third of the customers have loans, a third invoices, and a third cards."""
    chance = random.Random(seed)
    feeds = {name: [] for name in FEEDS}
    for number in range(customers):
        entity = {"entity_id": f"c{number}"}
        joined = MONTHS[0] + timedelta(chance.randint(-400, 400))
        attributes = {"sector": chance.choice(["farming", "trade"]), "region": chance.choice(["north", "south", "x"])}
        feeds["entities"].append(entity | attributes | {"joined": pd.Timestamp(joined)})
        for month in chance.sample(MONTHS, 2):
            feeds["statements"].append(entity | {"statement_date": month_end(month), "cover": chance.randint(0, 9)})
        if number % 3 == 1:
            _add_invoices(feeds, chance, entity)
            continue
        for name in "ab"[: chance.choice([1, 1, 2])]:
            details = {
                "facility_type": chance.choice(["loan", "all", None]),
                "funded": chance.choice([True, False, None]),
            }
            (_add_card if number % 3 else _add_loan)(feeds, chance, entity | {"facility_id": name}, details)
    return feeds


def _add_loan(feeds, chance, keys, details):
    """Paid in parts, twice, late, a little short or not at all; bounced, prepaid, restructured or written off."""
    amount, trouble = chance.choice([100.1, 250]), chance.choice([0.1, 0.3, 0.6])
    balance, has_balance = amount * chance.choice([20, 150]), chance.random() < 0.8
    for month in MONTHS[chance.choice([0, 0, 3]) : chance.choice([8, 99, 99])][:: chance.choice([1, 1, 1, 3])]:
        due, balance = month.replace(day=15), round(balance - amount, 2)
        row = keys | details | {"due_date": due, "amount_due": amount}
        row["amount_outstanding"] = balance if has_balance else None
        shares = [1]
        if chance.random() < trouble:
            shares = chance.choice([[0.4, 0.6], [], [], [1, 1], [0.5], [0.996], [0.96], [2.5], [1, -1]])
        is_slow = chance.random() < trouble
        delays = sorted(chance.sample(range(-14, 110 if is_slow else 5), len(shares)))
        rows = [
            row | {"paid_date": due + timedelta(delay), "amount_paid": round(amount * share, 2)}
            for share, delay in zip(shares, delays, strict=True)
        ]
        if has_balance and shares == [1] and chance.random() < 0.03:
            rows = [rows[0] | {"paid_date": due, "amount_paid": amount + balance, "amount_outstanding": 0}]
            feeds["payments"] += [
                *rows,
                row | {"due_date": due + timedelta(31), "paid_date": None, "amount_paid": None},
            ]
            return
        feeds["payments"] += rows or [row | {"paid_date": None, "amount_paid": None}]
        if chance.random() < 0.05:
            event, size = chance.choice(
                [("covenant_breach", None), ("write_off", None), ("write_off", 70), ("default", None), ("cured", None)]
            )
            feeds["facility_events"].append(keys | {"event_date": due + timedelta(5), "event": event, "amount": size})


def _add_invoices(feeds, chance, entity):
    """Issued a month ahead, and paid by receipts that name only the customer."""
    for month in chance.sample(MONTHS[:-1], 6):
        issued, amount = month.replace(day=chance.randint(1, 20)), chance.randint(50, 500)
        invoice = {"facility_id": f"i{month}", "issued_date": issued, "due_date": issued + timedelta(30)}
        feeds["payments"].append(entity | invoice | {"amount_due": amount, "paid_date": None, "amount_paid": None})
        paid = issued + timedelta(chance.choice([5, 28, 30, 45, 80, 140]))
        feeds["receipts"].append(entity | {"paid_date": paid, "amount_paid": amount + chance.choice([0, 0, -20, 35])})


def _add_card(feeds, chance, keys, details):
    for month in MONTHS[chance.choice([0, 0, 5]) : chance.choice([9, 99, 99])]:
        if chance.random() < 0.93:
            days = chance.choice([0] * 12 + [30, 31, 60, 61, 90, 91, 400])
            status = {"days_past_due": days, "amount_outstanding": chance.randint(-5000, 90000) / 100}
            feeds["delinquency"].append(keys | details | {"as_of_date": month_end(month)} | status)


def known_at(feeds, end):
    """The feeds as they would have been extracted on a day: later receipts are blank, and later rows absent."""
    days = {"receipts": "paid_date", "delinquency": "as_of_date", "facility_events": "event_date"}
    known = feeds | {name: [row for row in feeds[name] if row[day] <= end] for name, day in days.items()}
    known["statements"] = [row for row in feeds["statements"] if row["statement_date"] <= end]
    known["payments"], listed = [], set()
    for row in feeds["payments"]:
        instalment = (row["entity_id"], row["facility_id"], row["due_date"])
        if row["paid_date"] and row["paid_date"] <= end:
            known["payments"].append(row)
        elif instalment not in listed and row.get("issued_date", row["due_date"]) <= end:
            known["payments"].append(row | {"paid_date": None, "amount_paid": None})
        listed.add(instalment)
    return known
