"""Seeded synthetic annuity loans that report no balance, and a plain loan-by-loan ledger of them."""

import random
from dataclasses import dataclass, field
from datetime import date, timedelta

from pd_pipeline.core.months import add_months, month_end

from ledger.books import MONTHS


@dataclass
class Loan:
    """`money` is a list of (day, amount, is a credit note). A negative amount undoes the one before it."""

    name: str
    amount: float
    rate: float
    term: int
    money: list = field(default_factory=list)
    restructured: date | None = None
    write_off: tuple | None = None
    start = add_months(MONTHS[0], -1).replace(day=15)

    @property
    def instalment(self):
        return round(self.amount * self.rate / (1 - (1 + self.rate) ** -self.term), 2)

    @property
    def dues(self):
        return [add_months(self.start, number).replace(day=15) for number in range(1, self.term + 1)]


def random_loans(seed, count=50):
    """Money comes before the 15th, so that no loan passes 90 days between two month ends unseen."""
    chance, loans = random.Random(seed), []
    for number in range(count):
        loan = Loan(f"c{number}", chance.choice([5_000, 80_000]), chance.choice([0.004, 0.01]), chance.choice([9, 240]))
        trouble, behind = chance.choice([0.1, 0.4, 0.7]), 0
        for due in (due for due in loan.dues if due <= month_end(MONTHS[-1])):
            if behind and chance.random() < 0.3:
                loan.money.append((due - timedelta(10), behind * loan.instalment, False))
                behind = 0
            kind = chance.choice(["miss"] * 5 + ["ahead", "bounce", "credit"]) if chance.random() < trouble else "pay"
            behind += kind in ("miss", "bounce")
            if kind != "miss":
                loan.money.append(
                    (due - timedelta(5), loan.instalment * (2 if kind == "ahead" else 1), kind == "credit")
                )
            if kind == "bounce":
                loan.money.append((due - timedelta(3), -loan.instalment, False))
        day = chance.choice(MONTHS[3:]).replace(day=2)
        if number % 7 == 0:
            loan.restructured = day
        if number % 7 == 1:
            loan.write_off = (day, chance.choice([None, 10 * loan.amount]))
        loans.append(loan)
    return loans


def as_schedules(loans):
    feeds = {"facilities": [], "payments": [], "receipts": [], "facility_events": []}
    for loan in loans:
        keys = {"entity_id": loan.name, "facility_id": "f"}
        terms = {"start_date": loan.start, "maturity_date": loan.dues[-1], "amount": loan.amount}
        stated = (1 + loan.rate) ** 12 - 1 if loan.restructured else None
        feeds["facilities"].append(keys | terms | {"interest_rate": stated})
        feeds["payments"] += [keys | {"due_date": due, "amount_due": loan.instalment} for due in loan.dues]
        for day, amount, is_credit in loan.money:
            if is_credit:
                feeds["payments"].append(keys | {"due_date": day, "amount_due": -amount})
            else:
                feeds["receipts"].append(keys | {"paid_date": day, "amount_paid": amount})
        feeds["facility_events"] += events_of(loan)
    return feeds


def events_of(loan):
    events = [("restructured", loan.restructured, None), ("write_off", *(loan.write_off or (None, None)))]
    keys = {"entity_id": loan.name, "facility_id": "f"}
    return [keys | {"event": name, "event_date": day, "amount": size} for name, day, size in events if day]


def _unpaid(loan, end):
    """What is left of each instalment. Money pays the oldest first, and a restructuring clears what is overdue."""
    left = dict.fromkeys(loan.dues, loan.instalment)
    kept = []
    for day, amount, _ in (one for one in loan.money if one[0] <= end):
        kept = kept[:-1] if amount < 0 else [*kept, (day, amount)]
    restructurings = [(loan.restructured, None)] if loan.restructured and loan.restructured <= end else []
    for day, amount in sorted(kept + restructurings, key=lambda one: one[0]):
        for due in left:
            if amount is None:
                left[due] *= due > day
            else:
                taken = min(amount, left[due])
                left[due], amount = round(left[due] - taken, 2), amount - taken
    return left


def plain_ledger(loan):
    """A row for each month's end at which the loan is open."""
    good_months, was_restructured = None, False
    for month in MONTHS:
        end = month_end(month)
        if loan.write_off and loan.write_off[0] <= end:
            return
        left = _unpaid(loan, end)
        overdue = [due for due in left if due <= end and left[due]]
        arrears = sum(left[due] for due in overdue)
        later = [left[due] for due in left if due > end]
        balance = arrears + sum(amount / (1 + loan.rate) ** ahead for ahead, amount in enumerate(later, 1))
        days = (end - overdue[0]).days if overdue else 0
        material_days = days if arrears > balance / 100 else 0
        is_restructured = bool(loan.restructured) and month <= loan.restructured <= end
        was_restructured |= is_restructured
        if material_days > 90 or (good_months is not None and material_days > 30):
            good_months = 0
        elif good_months is not None:
            good_months = 1 if is_restructured else good_months + 1
            good_months = None if good_months > (12 if was_restructured else 3) else good_months
        if balance > 0:
            row = {"days_past_due": days, "arrears": arrears, "balance": balance, "in_default": good_months is not None}
            yield {"month": month, "entity_id": loan.name, **row}
