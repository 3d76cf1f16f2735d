"""Synthetic banks. A bank fails when hidden loan losses eat its capital or its depositors run."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import expit

from pd_pipeline.core.arrays import Floats
from pd_pipeline.demo.economy import COUNTRIES, MONTH_ENDS, identifiers, names_of, wandering

BANKS = 500
LISTED = 36


def simulate_banks(rng: np.random.Generator, stress: Floats) -> dict[str, pd.DataFrame]:
    ids = identifiers("bank-", BANKS)
    country = rng.choice(len(COUNTRIES), BANKS, p=[share for share, *_ in COUNTRIES.values()])
    appetite = rng.beta(2, 3, BANKS)
    skill = rng.standard_normal(BANKS)
    quarters = np.flatnonzero(MONTH_ENDS.month % 3 == 0)
    luck = wandering(rng, len(quarters), BANKS, 0.92)
    opens = np.where(rng.random(BANKS) < 0.25, rng.integers(0, len(quarters), BANKS), 0)
    opens[:LISTED] = 0

    assets = np.exp(rng.normal(7.5, 1.1, BANKS) + 2.0 * (np.arange(BANKS) < LISTED))
    target = np.clip(0.11 - 0.04 * appetite + 0.015 * rng.standard_normal(BANKS), 0.06, None)
    equity, hidden, bad = target * assets, np.zeros(BANKS), 0.005 * assets
    failed_in = np.full(BANKS, -1)
    statements, worth = [], []
    for quarter, month in enumerate(quarters.tolist()):
        pressure = stress[month, country]
        alive = (failed_in < 0) & (opens <= quarter)
        loans = assets * np.clip(0.52 + 0.3 * appetite + 0.02 * rng.standard_normal(BANKS), 0.2, 0.9)
        souring = loans * np.minimum(
            0.1, np.exp(-6.75 + 1.9 * appetite - 0.3 * skill + 0.85 * luck[quarter] + (0.9 + 1.8 * appetite) * pressure)
        )
        # Losses are booked late, so the statements flatter a bank that is sinking.
        hidden += alive * 0.55 * souring
        provisions = 0.35 * hidden
        hidden -= provisions
        bad = np.minimum(0.8 * bad + alive * souring, 0.5 * loans)
        income = assets * (0.0095 + 0.003 * appetite + 0.0005 * rng.standard_normal(BANKS))
        expense = assets * (0.0068 - 0.0005 * skill)
        profit = income - expense - provisions
        dividend = np.maximum(0, 0.5 * (equity + profit - target * assets))
        growth = 0.008 + 0.012 * appetite - 0.02 * pressure + 0.3 * np.minimum(0, equity / assets - 0.06)
        change = alive * assets * (growth + 0.02 * rng.standard_normal(BANKS))
        assets, equity = assets + change, equity + alive * (profit - dividend)
        brokered = np.clip(0.25 * appetite**2 + 0.02 * luck[quarter] + 0.02, 0, None)
        operating = profit + provisions + assets * 0.003 * rng.standard_normal(BANKS)
        risk_weighted = loans * (0.75 + 0.3 * appetite) + 0.1 * assets
        columns = {
            "total_assets": assets,
            "total_liabilities": assets - equity,
            "equity": equity,
            "intangibles": 0.003 * assets,
            "net_income": profit,
            "total_income": income,
            "operating_expense": expense,
            "gross_loans": loans,
            "loans_residential": loans * (0.6 - 0.5 * appetite),
            "loans_commercial_real_estate": loans * (0.1 + 0.5 * appetite),
            "loans_commercial": loans * 0.25,
            "loans_credit_card": loans * 0.05,
            "non_performing_loans": bad * np.exp(0.25 * rng.standard_normal(BANKS)),
            "loan_loss_allowance": 0.008 * loans + 0.2 * bad,
            "securities": 0.7 * (assets - loans),
            "deposits": 0.85 * (assets - equity),
            "brokered_deposits": 0.85 * (assets - equity) * brokered,
            "operating_cash_flow": operating,
            "investing_cash_flow": -change + assets * 0.008 * rng.standard_normal(BANKS),
            "financing_cash_flow": change - dividend + assets * 0.008 * rng.standard_normal(BANKS),
            "capital_adequacy_ratio": (equity + 0.008 * loans) / risk_weighted,
        }
        frame = pd.DataFrame({"entity_id": ids, "statement_date": MONTH_ENDS[month], "period_months": 3, **columns})
        frame.insert(2, "published_date", MONTH_ENDS[month] + pd.to_timedelta(rng.integers(20, 50, BANKS), unit="D"))
        statements.append(frame[alive].round(dict.fromkeys(columns, 4)))
        true_capital = (equity - hidden) / assets
        worth.append((assets * (np.logaddexp(0, 60 * (true_capital - 0.4 * bad / assets)) / 60 + 0.002))[:LISTED])
        insolvency = 0.5 * expit(130 * (0.012 - true_capital))
        run = 0.0003 + 0.04 * brokered * np.maximum(pressure, 0)
        failed_in[alive & (rng.random(BANKS) < insolvency + run)] = month

    failure_days = MONTH_ENDS[failed_in] + pd.to_timedelta(rng.integers(50, 90, BANKS), unit="D")
    failures = pd.Series(failure_days).where(failed_in >= 0)
    governance = np.select([skill < -1.6, skill < -0.8], ["low", "normal"], "excellent")
    entities = {"entity_id": ids, "name": names_of(ids), "kind": "bank"}
    return {
        "entities": pd.DataFrame(entities | {"country": np.array(list(COUNTRIES))[country], "governance": governance}),
        "statements": pd.concat(statements),
        "defaults": pd.DataFrame({"entity_id": ids, "default_date": failures}).dropna(),
        "market": _market(rng, list(ids[:LISTED]), np.array(worth), stress[:, country[:LISTED]], failures[:LISTED]),
    }


def _market(
    rng: np.random.Generator, ids: list[str], worth: Floats, stress: Floats, failures: "pd.Series[pd.Timestamp]"
) -> pd.DataFrame:
    """Daily market values. Investors see part of the hidden losses, and a downturn half a year before it bites."""
    days = pd.bdate_range(MONTH_ENDS[2], MONTH_ENDS[-1])
    ahead = np.minimum(MONTH_ENDS.searchsorted(days) + 6, len(MONTH_ENDS) - 1)
    fear = np.maximum(stress[ahead], 0)
    quarter_ends = MONTH_ENDS[MONTH_ENDS.month % 3 == 0]
    level = pd.DataFrame(np.log(worth), quarter_ends).reindex(quarter_ends.union(days)).interpolate("time").loc[days]
    moves = (0.012 + 0.025 * fear) * rng.standard_normal(fear.shape)
    mood = lfilter([1], [1, -0.99], moves, axis=0)
    values = pd.DataFrame(1.3 * np.exp(level.to_numpy() + mood - 0.6 * fear), days.rename("date"), ids)
    still_open = ~(days.to_numpy()[:, None] >= failures.to_numpy())
    market = values.where(still_open).melt(var_name="entity_id", value_name="market_cap", ignore_index=False)
    return market.dropna().reset_index().round({"market_cap": 2}).assign(risk_free_rate=0.02)
