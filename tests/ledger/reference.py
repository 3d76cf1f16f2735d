"""A plain, slow reading of the ledger's rules: one customer, one month and one receipt at a time."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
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
    """The balance on the latest instalment that is due or paid, and its date. A later month's receipt restates it."""
    known = [row for row in rows if min(row["due_date"], row["paid_date"] or date.max) <= end]
    latest = max(known, key=lambda row: row["due_date"], default={})
    paid = [row["paid_date"] for row in known if row["due_date"] == latest["due_date"] and row["paid_date"]]
    restated = [day.replace(day=1) - timedelta(1) for day in paid if day <= end]
    return money(latest.get("amount_outstanding")), max([min(latest.get("due_date", end), end), *restated])


def _loan_month(rows, instalments, events, month, memory):
    """A facility of `payments` in one month. `memory` holds what earlier months left: its closing and remainders."""
    end = month_end(month)
    emptied = [row["paid_date"] for row in rows if row.get("amount_outstanding") == 0 and row["paid_date"] <= end]
    owed_again = [row["paid_date"] for row in rows if row.get("amount_outstanding") and row["paid_date"]]
    emptied = [day for day in emptied if not any(day < later <= month_end(day) for later in owed_again)]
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
        if 0 < one.unpaid <= one.amount / 20:
            short += one.unpaid
            if short <= max(one.amount, memory.get("balance", 0) if exposure is None else exposure) / 100:
                memory[one.due] = "remainder"
    unpaid = 0 if closed else sum(one.unpaid for one in live)
    coming = sum(one.unpaid for one in own if one.known <= end < one.due)
    balance = max(unpaid + coming - stated, 0) if reported is None else reported
    if any(row["event_date"] >= month and (row["amount"] is None or balance <= CENT) for row in write_offs):
        memory.setdefault("written_off", end)

    def is_remainder(one):
        return memory.get(one.due) and one.unpaid <= one.amount / 20

    def days(one):
        return 0 if is_remainder(one) else max((min(one.settled or closed or end, end) - one.due).days, 0)

    dues = sorted(one.due for one in own if one.due <= end)
    counted = [days(one) for one in live if one.unpaid and not closed and not is_remainder(one)]
    is_material = unpaid > max([balance, *(one.amount for one in live if not counted)]) / 100
    days_past_due = max(counted, default=(end - dues[-1]).days if is_material else 0)
    gaps = [(b.year - a.year) * 12 + b.month - a.month for a, b in pairwise(dues)]
    last = max(
        [*dues, *(row["paid_date"] for row in rows if row["paid_date"] and row["paid_date"] <= end)], default=end
    )
    lapses = not days_past_due and (end.year - last.year) * 12 + end.month - last.month >= max(gaps, default=12)
    is_open = not closed and "written_off" not in memory and balance > 0 and not lapses
    worst = max(map(days, live), default=0) if is_material or memory.get("material_days") else 0
    memory["material_days"], memory["balance"] = days_past_due * is_material, balance
    has_ended = closed or "written_off" in memory or (not balance and (reported is not None or not gaps))
    if lapses and unpaid:
        memory["lapsed"] = end
    seen = [({"late"} if one.paid else {"late", "nothing_received"}, days(one)) for one in live]
    return {
        "is_open": is_open,
        "has_ended": has_ended,
        "days_past_due": days_past_due,
        "material_days": memory["material_days"],
        "worst_days": max(worst, memory["material_days"]),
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
        late = dict.fromkeys(["days_past_due", "material_days", "worst_days"], days)
        return {"is_open": True, "has_ended": False, "seen": [({"late"}, days)]} | late | amounts
    return None


def slow_ledger(feeds):
    """A row per month and facility. `seen` has each observation: the kinds of rule that it can meet, and its days."""
    names = ("payments", "receipts", "delinquency", "facility_events")
    by_customer = {name: grouped(feeds[name], "entity_id") for name in names}
    ledger = []
    for entity in feeds["entities"]:
        payments, receipts, statuses, events = (by_customer[name][entity["entity_id"],] for name in names)
        memories, good_months, by_event, vanished, owing = defaultdict(dict), None, set(), set(), set()
        for month in MONTHS:
            instalments, _ = match(payments, receipts, month_end(month))
            states = []
            for (facility,), rows in grouped(payments + statuses, "facility_id").items():
                own_events = [row for row in events if row["facility_id"] == facility]
                own = [one for one in instalments if one.facility == facility]
                state = (
                    _loan_month(rows, own, own_events, month, memories[facility]) if own else _card_month(rows, month)
                )
                if not state or not (state["is_open"] or state["has_ended"] or not state["balance"]):
                    vanished |= {facility} if facility in owing and good_months is not None else set()
                else:
                    vanished.discard(facility)
                owing = owing | {facility} if state and state["is_open"] and state["balance"] else owing - {facility}
                if state:
                    now = {row["event"] for row in own_events if month <= row["event_date"] <= month_end(month)}
                    by_event |= {facility} if "default" in now else set()
                    by_event -= {facility} if "cured" in now or state["has_ended"] else set()
                    vanished -= {facility} if "cured" in now else set()
                    if memories[facility].get("written_off", date.max) < month:
                        now.discard("write_off")
                    state["seen"] += [({event}, None) for event in now]
                    state["defaults"] = bool(now & {"write_off", "default"}) or state["worst_days"] > 90
                    keys = {"month": month, "entity_id": entity["entity_id"], "facility_id": facility}
                    details = {
                        "facility_type": rows[0].get("facility_type"),
                        "funded": rows[0].get("funded") is not False,
                    }
                    states.append(keys | details | state)
            if by_event or vanished or any(state["defaults"] for state in states):
                good_months = 0
            elif good_months is not None:
                is_late = any(state["is_open"] and state["material_days"] > 30 for state in states)
                good_months = 0 if is_late else None if good_months == 3 else good_months + 1
            ledger += [state | {"in_default": good_months is not None} for state in states]
    return ledger
