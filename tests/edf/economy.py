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


# Share of the institutions, median equity ÷ assets, its spread, mean and spread of the return on assets, and riskiness.
KINDS = {
    "co-operative bank": (0.65, 0.22, 0.5, 0.025, 0.025, 0.0),
    "broker": (0.22, 0.6, 0.4, 0.03, 0.15, 0.25),
    "bank": (0.13, 0.14, 0.6, 0.012, 0.02, 0.15),
}


def quiet_country(seed=0, size=1500, years=10, level=-3.9):
    """Quarterly statements of a synthetic country unlike the US, with about 0.1% defaults a year, and the true PDs.

    Equity is high, profits are wild, loans are net of the allowance, and there are only a few columns.
    """
    random = np.random.default_rng(seed)
    kind = random.choice(len(KINDS), size, p=[row[0] for row in KINDS.values()])
    _, equity, equity_spread, profit, profit_spread, riskiness = np.array(list(KINDS.values()))[kind].T
    lends = np.where(kind == list(KINDS).index("broker"), np.nan, 1.0)
    ids, assets = np.array([f"Q{n:05d}" for n in range(size)]), np.exp(random.normal(4, 2, size))
    state, open_ = random.normal(size=(5, size)), np.ones(size, dtype=bool)
    statements, defaults = [], []
    for day in pd.date_range("2010-03-31", periods=4 * years, freq="QE"):
        state = 0.95 * state + np.sqrt(1 - 0.95**2) * random.normal(size=state.shape)
        capital, earnings, fraud, lending, funding = state
        assets = assets * np.exp(random.normal(0.03, 0.06, size))
        share = np.minimum(equity * np.exp(equity_spread * capital), 0.99) - 0.15 * np.maximum(-earnings - 1.8, 0)
        returns = profit + profit_spread * np.sinh(0.8 * earnings + 0.5 * random.normal(size=size))
        chance = ndtr(level + riskiness - 0.25 * capital - 0.5 * earnings - 0.4 * fraud)
        rows = {"entity_id": ids, "statement_date": day, "period_months": 3, "total_assets": assets}
        rows |= {"equity": share * assets, "net_income": returns * assets / 4, "true_pd": chance}
        rows |= {"gross_loans": lends * assets * 0.8 * ndtr(lending)}
        rows |= {"deposits": lends * assets * (1 - share) * ndtr(funding + 1)}
        statements.append(pd.DataFrame(rows)[open_])
        fails = open_ & (random.random(size) < chance / 4)
        defaults.append(pd.DataFrame({"entity_id": ids[fails], "default_date": day + pd.Timedelta(days=45)}))
        open_ &= ~fails
    rows = pd.concat(statements, ignore_index=True)
    entities = pd.DataFrame({"entity_id": ids, "kind": np.array(list(KINDS))[kind], "country": "BR"})
    feeds = {"statements": rows.drop(columns="true_pd"), "defaults": pd.concat(defaults), "entities": entities}
    return feeds, rows[["entity_id", "statement_date", "true_pd"]]
