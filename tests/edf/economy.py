"""A synthetic banking system with annual statements. Defaults come from hidden health and a hidden cycle."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

COUNTRIES = ["DE", "FR", "PL", "JP", "CA", "BR"]


def economy(seed=0, banks=400, years=16, first_year=2000, level=-3.0, listed=0):
    """The feeds, and a frame with each statement's true one-year PD. A bank that fails is replaced by a new one."""
    random = np.random.default_rng(seed)
    cycle = np.sin(np.arange(years) * 0.9 + random.uniform(0, 6)) * 1.3
    number = np.arange(banks)
    capital, quality, funding = random.normal(size=(3, banks))
    assets = np.exp(random.normal(8, 1.5, banks))
    statements, defaults, truth, market = [], [], [], []
    for step, year in enumerate(range(first_year, first_year + years)):
        capital, quality, funding = (0.8 * x + 0.6 * random.normal(size=banks) for x in (capital, quality, funding))
        surge = random.normal(size=banks)
        assets = assets * np.exp(0.04 + 0.1 * surge)
        ids = np.array([f"B{n:05d}" for n in number])
        noise = random.normal(size=(8, banks))
        loans = assets * 0.8 * ndtr(0.6 + 0.4 * noise[0])
        rows = pd.DataFrame({"entity_id": ids, "statement_date": f"{year}-12-31", "total_assets": assets})
        rows["equity"] = assets * 0.08 * np.exp(0.35 * (capital + 0.3 * noise[1]))
        rows["net_income"] = assets * (0.007 + 0.005 * (0.6 * quality + 0.3 * capital + 0.7 * noise[2]))
        rows["gross_loans"] = loans
        rows["non_performing_loans"] = loans * 0.03 * np.exp(-0.7 * (quality + 0.4 * noise[3]))
        rows["deposits"] = loans * np.exp(0.1 + 0.2 * (funding + 0.5 * noise[4]))
        rows["securities"] = assets * 0.2 * ndtr(noise[5])
        rows["loans_residential"] = loans * ndtr(noise[6])
        rows.loc[noise[7] > 1.6, "non_performing_loans"] = np.nan
        statements.append(rows)
        chance = ndtr(level - 0.5 * capital - 0.45 * quality - 0.2 * funding + 0.12 * surge**2 - 0.25 * cycle[step])
        truth.append(rows[["entity_id", "statement_date"]].assign(true_pd=chance))
        fails = random.random(banks) < chance
        days = pd.Timestamp(year + 1, 1, 1) + pd.to_timedelta(random.integers(0, 365, banks), "D")
        defaults.append(pd.DataFrame({"entity_id": ids[fails], "default_date": days[fails]}))
        for month in range(1, 13):
            mood = cycle[step] if month > 6 or not step else cycle[step - 1]
            quotes = {"entity_id": [f"L{n:02d}" for n in range(listed)], "date": f"{year}-{month:02d}-28"}
            market.append(pd.DataFrame(quotes).assign(distance_to_default=4 + mood + random.normal(0, 0.5, listed)))
        number = np.where(fails, number + banks, number)
        capital, quality, funding = (np.where(fails, random.normal(size=banks), x) for x in (capital, quality, funding))
    feeds = {"statements": pd.concat(statements), "defaults": pd.concat(defaults), "market": pd.concat(market)}
    names = sorted({*feeds["statements"].entity_id, *feeds["market"].entity_id})
    countries = [COUNTRIES[int(name[1:]) % len(COUNTRIES)] for name in names]
    feeds["entities"] = pd.DataFrame({"entity_id": names, "kind": "bank", "country": countries})
    return {name: frame.reset_index(drop=True) for name, frame in feeds.items()}, pd.concat(truth)
