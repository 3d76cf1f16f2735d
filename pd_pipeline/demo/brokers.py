"""Synthetic brokers, in Romanian lei. One fails when trading losses use up its own funds, or through fraud."""

import numpy as np
import pandas as pd

from pd_pipeline.core.arrays import Floats
from pd_pipeline.demo.economy import MONTH_ENDS, identifiers, names_of, wandering

BROKERS = 60


def simulate_brokers(rng: np.random.Generator, stress: Floats) -> dict[str, pd.DataFrame]:
    ids = identifiers("broker-", BROKERS)
    halves = np.flatnonzero((MONTH_ENDS.month % 6 == 0) & (MONTH_ENDS.year >= 2011))
    size = np.exp(rng.normal(16.3, 0.9, BROKERS))
    trade = wandering(rng, len(halves), BROKERS, 0.8)
    funds = size * rng.uniform(0.3, 0.6, BROKERS)
    failed_in = np.full(BROKERS, -1)
    statements = []
    for half, month in enumerate(halves.tolist()):
        noise = np.exp(0.25 * rng.standard_normal((6, BROKERS)))
        income = 0.12 * size * np.exp(0.25 * trade[half] - 0.25 * stress[month].mean()) * noise[0]
        # Fixed costs weigh most on the small.
        profit = income - 0.085 * size - 180_000
        funds = np.minimum(funds + profit, 0.7 * size)
        assets = np.maximum(funds, 0) + 0.5 * size * noise[1]
        second_tier = 0.04 * size * noise[2] ** 2
        columns = {
            "total_assets": assets,
            "total_income": income,
            "net_income": profit,
            "tier1_own_funds": funds,
            "tier2_own_funds": second_tier,
            "total_capital": funds + second_tier,
            "largest_exposure": 0.08 * assets * noise[3] ** 2,
        }
        ratios = {
            "capital_adequacy_ratio": (funds + second_tier) / (0.9 * assets * noise[4]),
            "liquidity_coverage_ratio": np.where(rng.random(BROKERS) < 0.05, np.nan, 2.2 * noise[5]),
            "leverage_ratio": funds / assets,
        }
        keys = {"entity_id": ids, "statement_date": MONTH_ENDS[month], "period_months": 6}
        frame = pd.DataFrame(keys | columns).round(dict.fromkeys(columns, 0)).join(pd.DataFrame(ratios).round(4))
        statements.append(frame[failed_in < 0])
        failed_in[(failed_in < 0) & (rng.random(BROKERS) < 0.004 + 0.5 * (funds < 0.12 * size))] = month
    failure_days = MONTH_ENDS[failed_in] + pd.to_timedelta(rng.integers(20, 170, BROKERS), unit="D")
    names = names_of(ids)
    return {
        "entities": pd.DataFrame({"entity_id": ids, "name": names, "kind": "broker", "country": "RO"}),
        "statements": pd.concat(statements),
        "defaults": pd.DataFrame({"entity_id": ids, "default_date": failure_days})[failed_in >= 0],
    }
