"""A synthetic book of secured loans whose true hazards are known, as the ledger's tables and the feeds."""

import numpy as np
import pandas as pd
from scipy.special import expit

FIRST = pd.Timestamp("2020-01-01")
REPAYS = 0.01


def true_hazard(score, to_value, unemployment):
    """The chance of default in a month."""
    return expit(-5.5 - 0.8 * (score - 700) / 50 + 1.5 * np.log(to_value / 0.75) + 0.25 * (unemployment - 5))


def true_pd(hazard, months):
    return hazard / (hazard + REPAYS) * (1 - (1 - hazard - REPAYS) ** months)


def secured_book(size, months, seed=0, unemployment=None, every=1):
    """A third of the loans mature within two years, and the rest in twenty. The tape comes `every` so many months."""
    chance = np.random.default_rng(seed)
    days = pd.date_range(FIRST, periods=months, freq="MS")
    unemployment = np.full(months, 5.0) if unemployment is None else np.asarray(unemployment, float)
    loans = pd.DataFrame({"entity_id": np.arange(size).astype(str), "facility_id": "f", "start_date": FIRST})
    term = np.where(np.arange(size) % 3 == 0, chance.integers(2, 24, size), 240)
    loans = loans.assign(
        score=chance.normal(700, 50, size).round(),
        to_value=chance.uniform(0.4, 1.2, size).round(2),
        noise=chance.normal(size=size),
        colour=chance.choice(list("abcdef"), size),
        maturity_date=pd.date_range(FIRST, periods=241, freq="ME")[term],
    )
    is_open, statuses, closures = np.ones(size, bool), [], []
    for age, day in enumerate(days):
        luck, hazard = chance.random(size), true_hazard(loans.score, loans.to_value, unemployment[max(age - 3, 0)])
        defaults = is_open & (age > 0) & (luck < hazard)
        leaves = is_open & ~defaults & (age > 0) & ((luck > 1 - REPAYS) | (term == age))
        tape_day = days[age - age % every] + pd.offsets.MonthEnd(0)
        statuses.append(loans.assign(month=day, in_default=defaults, is_open=~leaves, status_date=tape_day)[is_open])
        closures.append(loans[leaves].assign(month=day, closed_as="repaid"))
        is_open &= ~(defaults | leaves)
    status = pd.concat(statuses).assign(days_past_due=0, balance=1e5, funded=True)
    tables = {
        "customer_status": status.assign(facilities=1, is_borrower=True),
        "facility_status": status[status["is_open"]],
        "default_spells": status[status["in_default"]],
        "facility_closures": pd.concat(closures),
    }
    feeds = {
        "facilities": loans.drop(columns="to_value"),
        "collateral": loans[["entity_id", "facility_id"]].assign(as_of_date=FIRST, value=1e5 / loans.to_value),
        "economy": pd.DataFrame(
            {"series": "Unemployment", "date": days + pd.offsets.MonthEnd(0), "value": unemployment}
        ),
    }
    return loans, feeds, tables
