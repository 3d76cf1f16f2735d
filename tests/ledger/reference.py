"""A plain, slow reading of the ledger's rules: one customer, one month and one receipt at a time."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise

from pd_pipeline.core.months import month_end

from ledger.books import MONTHS

CENT = Decimal("0.01")


def money(amount):
    return None if amount is None else Decimal(str(round(amount, 6)))


def grouped(rows, *keys):
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[key] for key in keys)].append(row)
    return groups


@dataclass
class Instalment:
    facility: str
    due: date
    known: date
    amount: Decimal
    paid: Decimal = Decimal(0)
    settled: date | None = None

    @property
    def unpaid(self):
        return Decimal(0) if self.settled else self.amount - self.paid

    def receive(self, amount, day):
        """Take what is owed, and give the rest back."""
        taken = min(amount, self.unpaid)
        self.paid += taken
        if not self.settled and self.unpaid <= CENT:
            self.settled = day
        return amount - taken


def match(payments, receipts, end):
    """A customer's instalments at a month's end, and its unspent money. A bounced receipt is as if it never came."""
    instalments = {
        (row["facility_id"], row["due_date"]): Instalment(
            row["facility_id"], row["due_date"], row.get("issued_date", row["due_date"]), money(row["amount_due"])
        )
        for row in payments
    }
    received = [row for row in payments + receipts if row["paid_date"] and row["paid_date"] <= end]
    bounced = {(row["facility_id"], row["due_date"]) for row in received if row["amount_paid"] < 0}
    spare = defaultdict(Decimal)
    days = {row["paid_date"] for row in received} | {one.known for one in instalments.values() if one.known <= end}
    for day in sorted(days):
        for row in (row for row in received if row["paid_date"] == day):
            named, amount = (row.get("facility_id"), row.get("due_date")), money(row["amount_paid"])
            if named not in bounced:
                spare[named[0]] += instalments[named].receive(amount, day) if named in instalments else amount
        for one in sorted(instalments.values(), key=lambda one: (one.due, one.facility)):
            if one.known <= month_end(day):
                for owner in (one.facility, None):
                    spare[owner] = one.receive(spare[owner], day) if spare[owner] else spare[owner]
    return list(instalments.values()), sum(spare.values())


def _reported_balance(rows, end):
    """The balance on the latest instalment that is due or paid, and its date."""
    known = [row for row in rows if min(row["due_date"], row["paid_date"] or date.max) <= end]
    latest = max(known, key=lambda row: row["due_date"], default={})
    return money(latest.get("amount_outstanding")), min(latest.get("due_date", end), end)


def _loan_month(rows, instalments, events, month, memory):
    """A facility of `payments` in one month. `memory` holds what earlier months left: its closing and remainders."""
    end = month_end(month)
    emptied = [row["paid_date"] for row in rows if row.get("amount_outstanding") == 0 and row["paid_date"] <= end]
    closed = memory.get("written_off") or min(emptied, default=None)
    named = {row["due_date"] for row in rows if row["paid_date"] and row["paid_date"] <= end}
    own = [one for one in instalments if not closed or one.due <= closed or one.due in named]
    own = [one for one in own if one.due > memory.get("lapsed", date.min) or one.settled]
    live = [one for one in own if one.due <= end and (one.due >= month or (one.settled or closed or end) >= month)]
    live = [] if "written_off" in memory else live
    reported, reported_on = _reported_balance(rows, end)
    write_offs = [row for row in events if row["event"] == "write_off" and row["event_date"] <= end]
    stated = sum(money(row["amount"] or 0) for row in write_offs)
    exposure = reported
    if reported is not None:
        later = [row for row in write_offs if row["event_date"] > reported_on]
        exposure = reported - sum(money(row["amount"] or 0) for row in later if row["event_date"] < month)
        reported -= sum(money(row["amount"] or 0) for row in later)

    short = Decimal(0)
    for one in sorted(live, key=lambda one: one.due):
        if one.paid and one.unpaid:
            short += one.unpaid
            if short <= (one.amount if exposure is None else exposure) / 100:
                memory[one.due] = "remainder"
    unpaid = 0 if closed else sum(one.unpaid for one in live)
    coming = sum(one.unpaid for one in own if one.known <= end < one.due)
    balance = max(unpaid + coming - stated, 0) if reported is None else reported
    if any(row["event_date"] >= month and (row["amount"] is None or balance <= CENT) for row in write_offs):
        memory.setdefault("written_off", end)

    def days(one):
        is_remainder = memory.get(one.due) and one.paid
        return 0 if is_remainder else max((min(one.settled or closed or end, end) - one.due).days, 0)

    dues = sorted(one.due for one in own if one.due <= end)
    is_material = unpaid > balance / 100
    counted = [days(one) for one in live if one.unpaid and not (memory.get(one.due) and one.paid)]
    days_past_due = max(counted, default=(end - dues[-1]).days) if is_material else 0
    gaps = [(b.year - a.year) * 12 + b.month - a.month for a, b in pairwise(dues)]
    last = max(
        [*dues, *(row["paid_date"] for row in rows if row["paid_date"] and row["paid_date"] <= end)], default=end
    )
    lapses = not is_material and (end.year - last.year) * 12 + end.month - last.month >= max(gaps, default=12)
    is_open = not closed and "written_off" not in memory and balance > 0 and not lapses
    worst = max(map(days, live), default=0) if is_material or memory.get("days_past_due") else 0
    memory["days_past_due"] = days_past_due
    if lapses and unpaid:
        memory["lapsed"] = end
    seen = [({"late"} if one.paid else {"late", "nothing_received"}, days(one)) for one in live]
    return {
        "is_open": is_open,
        "days_past_due": days_past_due,
        "worst_days": max(worst, days_past_due),
        "arrears": max(unpaid - stated, 0),
        "balance": balance,
        "exposure": sum(one.amount for one in live) if exposure is None else exposure,
        "scheduled": sum(one.amount for one in live if one.due >= month),
        "seen": seen + ([({"late"}, days_past_due)] if is_open and days_past_due else []),
    }


def _card_month(rows, month):
    if row := next((row for row in rows if row["as_of_date"] == month_end(month)), None):
        days, balance = row["days_past_due"], max(money(row["amount_outstanding"]), 0)
        amounts = {"arrears": None, "balance": balance, "exposure": balance, "scheduled": 0}
        return {"is_open": True, "days_past_due": days, "worst_days": days, "seen": [({"late"}, days)]} | amounts
    return None


def slow_ledger(feeds):
    """A row per month and facility. `seen` has each observation: the kinds of rule that it can meet, and its days."""
    names = ("payments", "receipts", "delinquency", "facility_events")
    by_customer = {name: grouped(feeds[name], "entity_id") for name in names}
    ledger = []
    for entity in feeds["entities"]:
        payments, receipts, statuses, events = (by_customer[name][entity["entity_id"],] for name in names)
        memories, good_months = defaultdict(dict), None
        for month in MONTHS:
            instalments, _ = match(payments, receipts, month_end(month))
            states = []
            for (facility,), rows in grouped(payments + statuses, "facility_id").items():
                own_events = [row for row in events if row["facility_id"] == facility]
                own = [one for one in instalments if one.facility == facility]
                state = (
                    _loan_month(rows, own, own_events, month, memories[facility]) if own else _card_month(rows, month)
                )
                if state:
                    now = {row["event"] for row in own_events if month <= row["event_date"] <= month_end(month)}
                    state["seen"] += [({event}, None) for event in now]
                    state["defaults"] = bool(now & {"write_off", "default"}) or state["worst_days"] > 90
                    keys = {"month": month, "entity_id": entity["entity_id"], "facility_id": facility}
                    details = {
                        "facility_type": rows[0].get("facility_type"),
                        "funded": rows[0].get("funded") is not False,
                    }
                    states.append(keys | details | state)
            if any(state["defaults"] for state in states):
                good_months = 0
            elif good_months is not None:
                is_late = any(state["is_open"] and state["days_past_due"] > 30 for state in states)
                good_months = 0 if is_late else None if good_months == 3 else good_months + 1
            ledger += [state | {"in_default": good_months is not None} for state in states]
    return ledger
