"""Synthetic companies with yearly accounts. One fails when its hidden health is poor, and a new one takes its place."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from pd_pipeline.core.arrays import Floats
from pd_pipeline.demo.borrowers import MONTHS
from pd_pipeline.demo.economy import COUNTRIES, MONTH_ENDS, identifiers, names_of

COMPANIES = 300
BORROWING = 25
_COUNTRY = "PL"


def simulate_companies(rng: np.random.Generator, stress: Floats) -> dict[str, pd.DataFrame]:
    year_ends = np.flatnonzero(MONTH_ENDS.month == 12).tolist()
    names = identifiers("company-", COMPANIES * 3)
    number, founded = np.arange(COMPANIES), COMPANIES
    health, assets = rng.standard_normal((3, COMPANIES)), np.exp(rng.normal(15, 1, COMPANIES))
    statements, defaults = [], []
    for month in year_ends:
        times = float(stress[month : month + 12, list(COUNTRIES).index(_COUNTRY)].mean())
        health = 0.8 * health + 0.6 * rng.standard_normal(health.shape)
        assets = assets * np.exp(0.03 + 0.05 * health[1] + 0.08 * rng.standard_normal(COMPANIES))
        statements.append(_accounts(rng, assets, health, times).assign(entity_id=names[number], day=MONTH_ENDS[month]))
        fails = rng.random(COMPANIES) < ndtr(-2.6 - np.array([0.45, 0.45, 0.25]) @ health + 0.5 * times)
        days = MONTH_ENDS[month] + pd.to_timedelta(rng.integers(95, 365, fails.sum()), unit="D")
        defaults.append(pd.DataFrame({"entity_id": names[number[fails]], "default_date": days}))
        number[fails], founded = founded + np.arange(fails.sum()), founded + int(fails.sum())
        health[:, fails] = rng.standard_normal((3, fails.sum()))
    accounts, failures = pd.concat(statements, ignore_index=True), pd.concat(defaults, ignore_index=True)
    dates = {"statement_date": accounts["day"], "published_date": accounts.pop("day") + pd.Timedelta(days=90)}
    accounts = accounts[["entity_id"]].assign(**dates).join(accounts.drop(columns="entity_id"))
    ids = accounts["entity_id"][accounts["published_date"] <= MONTH_ENDS[-1]].unique()
    entities = pd.DataFrame({"entity_id": ids, "name": names_of(ids), "kind": "company", "country": _COUNTRY})
    return {"entities": entities, "statements": accounts, "defaults": failures, **_loans(rng, failures)}


def _accounts(rng: np.random.Generator, assets: Floats, health: Floats, times: float) -> pd.DataFrame:
    """The accounts show capital, earnings and liquidity through some noise."""
    capital, earnings, liquidity = health + 0.4 * rng.standard_normal(health.shape)
    liabilities = assets * 0.55 * np.exp(-0.3 * capital)
    ebit = assets * (0.06 + 0.06 * earnings - 0.03 * times)
    sales = assets * np.exp(rng.normal(0.2, 0.3, len(assets)))
    current = assets * 0.45 * np.exp(0.2 * liquidity)
    amounts = {
        "total_assets": assets,
        "total_liabilities": liabilities,
        "current_assets": current,
        "current_liabilities": 0.5 * liabilities,
        "inventory": current * rng.uniform(0.1, 0.5, len(assets)),
        "sales": sales,
        "ebit": ebit,
        "depreciation": 0.04 * assets,
        "net_income": 0.8 * (ebit - 0.03 * liabilities),
    }
    return pd.DataFrame(amounts).round()


def _loans(rng: np.random.Generator, failures: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Credit lines to the first companies of those that were still open half a year before the end."""
    ends, ids = MONTH_ENDS[-MONTHS:], identifiers("company-", COMPANIES)
    chosen = ids[~np.isin(ids, failures["entity_id"][failures["default_date"] <= ends[-7]])][:BORROWING]
    exposures = pd.DataFrame(
        {
            "entity_id": np.tile(chosen, MONTHS),
            "facility_id": "credit line",
            "as_of_date": ends.repeat(BORROWING),
            "amount_outstanding": np.tile(np.exp(rng.normal(12, 0.5, BORROWING)).round(-3), MONTHS),
            "facility_type": "credit_line",
        }
    )
    terms = {"facility_id": "credit line", "start_date": ends[0], "interest_rate": 0.06, "facility_type": "credit_line"}
    return {"exposures": exposures, "facilities": pd.DataFrame({"entity_id": chosen, **terms})}
