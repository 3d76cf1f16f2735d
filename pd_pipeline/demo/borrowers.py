"""Synthetic borrowers. A firm stops paying when its hidden cash runs short, and catches up when it returns."""

import numpy as np
import pandas as pd
from scipy.special import expit

from pd_pipeline.demo.economy import MONTH_ENDS, Floats, identifiers, names_of, wandering

BORROWERS = 900
MONTHS = 49
_SECTORS = {"manufacturing": 0.0, "trade": 0.15, "services": -0.2, "construction": 0.5}
_FACILITY_TYPES = {"term_loan": 0.5, "overdraft": 0.25, "leasing": 0.15, "guarantee": 0.1}
_DEFAULT_AFTER, _WRITE_OFF_AFTER = 4, 9


def simulate_borrowers(rng: np.random.Generator, stress: Floats) -> dict[str, pd.DataFrame]:
    ids = identifiers("firm-", BORROWERS)
    ends = MONTH_ENDS[-MONTHS:]
    sector = rng.choice(len(_SECTORS), BORROWERS)
    age = rng.gamma(2, 5, BORROWERS)
    frailty = 0.75 * rng.standard_normal(BORROWERS) + 0.6 * wandering(rng, MONTHS, BORROWERS, 0.97)
    shortage = frailty + np.array(list(_SECTORS.values()))[sector] - 0.35 * np.log(age / 8 + 0.1)
    shortage += 0.8 * stress[-MONTHS:].mean(axis=1, keepdims=True)
    starts = np.where(rng.random(BORROWERS) < 0.3, rng.integers(0, MONTHS, BORROWERS), 0)

    # Month × firm: for how many months in a row it has not paid.
    arrears = np.zeros((MONTHS, BORROWERS), dtype=int)
    for month in range(1, MONTHS):
        before = arrears[month - 1]
        chance = np.where(before > 0, expit(-0.7 + 0.5 * shortage[month] + 0.3 * before), expit(-4 + shortage[month]))
        stuck = (rng.random(BORROWERS) < chance) | (before >= _WRITE_OFF_AFTER)
        arrears[month] = np.where(stuck & (month > starts), before + 1, 0)

    founded = (ends[0] - pd.to_timedelta(365 * age, unit="D")).normalize()
    names = names_of(ids)
    entities = pd.DataFrame({"entity_id": ids, "name": names, "kind": "borrower", "country": "PL"})
    defaulted = (arrears >= _DEFAULT_AFTER).any(axis=0)
    default_days = ends[(arrears >= _DEFAULT_AFTER).argmax(axis=0)]
    return {
        "entities": entities.assign(sector=np.array(list(_SECTORS))[sector], founded=founded),
        "statements": _statements(rng, entities, frailty, arrears),
        "defaults": entities[["entity_id"]].assign(default_date=default_days).iloc[np.flatnonzero(defaulted)],
        **_ledger(rng, entities, starts, arrears),
    }


def _statements(rng: np.random.Generator, firms: pd.DataFrame, frailty: Floats, arrears: np.ndarray) -> pd.DataFrame:
    """Yearly accounts, which show the hidden frailty through a good deal of noise."""
    ends = MONTH_ENDS[-MONTHS:]
    sales = np.exp(rng.normal(14.5, 0.8, BORROWERS))
    frames: list[pd.DataFrame] = []
    for month in np.flatnonzero(ends.month == 12).tolist():
        signal = frailty[month] + 0.7 * rng.standard_normal((2, BORROWERS))
        amounts = {
            "sales": sales,
            "debt": sales * 0.3 * np.exp(0.4 * signal[0]),
            "ebitda": sales * (0.1 - 0.04 * signal[1]),
        }
        dates = {"statement_date": ends[month], "published_date": ends[month] + pd.Timedelta(days=90)}
        frame = firms[["entity_id"]].assign(**dates).join(pd.DataFrame(amounts).round())
        frames.append(frame.loc[arrears[month] < _WRITE_OFF_AFTER])
    return pd.concat(frames)


def _ledger(
    rng: np.random.Generator, firms: pd.DataFrame, starts: np.ndarray, arrears: np.ndarray
) -> dict[str, pd.DataFrame]:
    """An instalment per facility and month, paid in the first month in which the firm pays at all."""
    firsts = MONTH_ENDS[-MONTHS:].to_period("M").to_timestamp()
    owner = np.sort(np.concatenate([np.arange(BORROWERS), rng.choice(BORROWERS, BORROWERS // 3)]))
    facilities = pd.DataFrame(
        {
            "entity_id": firms["entity_id"].to_numpy()[owner],
            "facility_id": identifiers("facility-", len(owner)),
            "amount_due": np.round(np.exp(rng.normal(8, 0.7, len(owner))), 2),
            "facility_type": rng.choice(list(_FACILITY_TYPES), len(owner), p=list(_FACILITY_TYPES.values())),
        }
    )
    steps = np.arange(MONTHS)[:, None]
    month, facility = np.nonzero((steps >= starts[owner]) & (arrears[:, owner] <= _WRITE_OFF_AFTER))
    behind = arrears[month, owner[facility]]
    pays_in = np.minimum.accumulate(np.where(arrears == 0, steps, MONTHS)[::-1])[::-1][month, owner[facility]]
    due = firsts[month] + pd.to_timedelta(rng.integers(0, 25, len(owner))[facility], unit="D")
    paid = due + pd.to_timedelta(np.round(30.4 * (pays_in - month)) + rng.integers(-3, 4, len(month)), unit="D")
    is_paid = (pays_in < MONTHS) & (paid <= MONTH_ENDS[-1])
    rows = facilities.iloc[facility].reset_index(drop=True)
    payments = rows.assign(
        due_date=due,
        paid_date=paid.where(is_paid),
        amount_paid=rows["amount_due"].where(is_paid),
        amount_outstanding=(rows["amount_due"] * (MONTHS + 12 - month + behind)).round(2),
        funded=rows["facility_type"] != "guarantee",
    )
    written_off = behind == _WRITE_OFF_AFTER
    breach = rng.random(len(month)) < 0.0003 + 0.01 * (behind > 0)
    events = rows[["entity_id", "facility_id"]].assign(
        event_date=due,
        event=np.where(written_off, "write_off", "covenant_breach"),
        amount=(rows["amount_due"] * behind).round(2).where(written_off),
    )
    return {"payments": payments, "facility_events": events[written_off | breach]}
