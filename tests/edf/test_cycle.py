"""Distances to default, the blended factor, mode cca and the stress test."""

import numpy as np
import pandas as pd
import pytest
from edf.economy import economy
from scipy.stats import norm

from pd_pipeline.methods.edf.method import METHOD

from support import compute

DAYS = pd.date_range("2020-01-31", "2021-12-31", freq="ME")
PLACES = {"de1": "DE", "de2": "deu", "fr": "FR", "ca": "CA", "us": "US"}
DISTANCES = pd.DataFrame(np.random.default_rng(0).normal(4, 1, (len(DAYS), len(PLACES))), DAYS, list(PLACES))
DISTANCES.loc["2021-03-31"] -= 2.5
MARKET = (
    DISTANCES.rename_axis("date").reset_index().melt("date", var_name="entity_id", value_name="distance_to_default")
)
ENTITIES = [{"entity_id": name, "country": code} for name, code in (PLACES | {"it": "IT", "jp": "JP"}).items()]
ENTITIES += [{"entity_id": "moved", "country": "IT", "region": "north america"}, {"entity_id": "it2", "country": "IT"}]
FIGURES = {"statement_date": "2020-12-31", "total_assets": 100, "equity": 5, "net_income": -1}
FEEDS = {"entities": ENTITIES, "statements": [{"entity_id": row["entity_id"], **FIGURES} for row in ENTITIES]}


def run(settings="", month="2021-12", market=MARKET):
    return compute(METHOD, month, settings, market=market, **FEEDS)


def mode(tables, name):
    return tables["edf"][tables["edf"]["mode"] == name].set_index("entity_id")


def standardised(*banks):
    mean = DISTANCES[list(banks)].mean(axis=1)
    return (mean.iloc[-1] - mean.mean()) / mean.std()


@pytest.fixture(scope="module")
def result():
    return run("[edf]\nstress_months = ['worst', '2021-06', '2022-06']")


def test_a_country_is_blended_with_its_region_by_its_number_of_listed_banks(result):
    cycle = result["credit_cycle"].set_index("country")
    europe = standardised("de1", "de2", "fr")
    assert cycle.loc["DE", ["listed_banks", "country_weight"]].tolist() == [2, pytest.approx(2 / 22)]
    assert cycle.factor["DE"] == pytest.approx(2 / 22 * standardised("de1", "de2") + 20 / 22 * europe)
    assert cycle.loc["IT", ["listed_banks", "country_weight", "factor"]].tolist() == [0, 0, pytest.approx(europe)]
    assert cycle.loc["CA", ["country_weight", "factor"]].tolist() == [1, pytest.approx(standardised("ca"))]
    assert mode(result, "cca").factor["moved"] == pytest.approx(standardised("ca", "us"))


def test_a_bank_with_no_market_in_its_region_and_no_history_has_a_neutral_cycle(result):
    cca = mode(result, "cca")
    assert cca.cycle_source[cca.cycle_source != "market"].to_dict() == {"jp": "none"}
    assert (cca.factor["jp"], cca.edf_1y["jp"]) == (0, mode(result, "fso").edf_1y["jp"])


def test_the_cycle_moves_the_probit_by_gamma(result):
    cca = mode(result, "cca").drop("jp")
    fso = mode(result, "fso").drop("jp")
    assert norm.ppf(cca.edf_1y) == pytest.approx(norm.ppf(fso.edf_1y) - 0.2 * cca.factor)
    assert norm.ppf(cca.edf_5y) == pytest.approx(norm.ppf(fso.edf_5y) - 0.1 * cca.factor)
    assert not result["edf_models"].gamma_fitted.any()


def test_a_neutral_cycle_leaves_the_edf_as_it_is():
    tables = run(market=MARKET.assign(distance_to_default=3.3))
    columns = ["edf_1y", "edf_5y"]
    pd.testing.assert_frame_equal(
        *(mode(tables, name).drop("jp")[columns] for name in ("cca", "fso")), check_exact=True
    )


def test_a_short_market_history_gives_no_cycle():
    assert set(mode(run(market=MARKET[MARKET.date > "2021-06"]), "cca").cycle_source) == {"none"}


def test_without_market_data_the_cycle_comes_from_bad_loans_losses_and_failures():
    random, days = np.random.default_rng(0), pd.date_range("2015-01-31", "2021-12-31", freq="ME")
    rows = pd.MultiIndex.from_product([[f"b{n}" for n in range(30)], days], names=["entity_id", "statement_date"])
    rows = rows.to_frame(index=False).assign(total_assets=100.0, equity=8.0, gross_loans=50.0)
    crisis = rows.statement_date > "2021-06"
    rows["non_performing_loans"] = random.uniform(0.5, 1.5, len(rows)) + 0.1 * crisis
    rows["net_income"] = random.normal(1, 1, len(rows)) - 0.3 * crisis
    defaults = pd.DataFrame({"entity_id": ["b0", "b1", "b2"], "default_date": days[[3, 40, 80]]})
    tables = compute(METHOD, "2021-12", statements=rows, defaults=defaults)

    rows = rows.merge(defaults, how="left").query("not statement_date >= default_date").groupby("statement_date")
    failed = defaults.default_date.value_counts().reindex(days, fill_value=0).rolling(12).sum()
    levels = {
        "bad_loans": np.log(rows.non_performing_loans.mean() / 50),
        "failures": np.log(failed + 0.5),
        "losses": rows.net_income.agg(lambda income: (income < 0).mean()),
    }
    rises = pd.DataFrame(levels).diff(12)
    expected = -((rises - rises.mean()) / rises.std()).iloc[-1]
    assert tables["edf_system_factors"].factor.tolist() == pytest.approx(expected.tolist())
    cca = mode(tables, "cca").dropna(subset="edf_1y")
    banks = 27 + 1  # Those that are open, and the year's failure.
    assert cca.factor.to_numpy() == pytest.approx(expected.sum() / np.sqrt(6) * banks / (banks + 20))
    assert set(cca.cycle_source) == {"system"} and (cca.edf_1y > mode(tables, "fso").edf_1y.dropna()).all()


def test_the_stress_test_replays_a_past_months_cycle(result):
    stress = result["edf_stress"].query("entity_id == 'de1'").set_index("scenario")
    past = run(month="2021-03:2021-06")["credit_cycle"].query("country == 'DE'").factor.to_numpy()[[0, 3]]
    assert stress.scenario_month["worst"] == pd.Timestamp("2021-03-01")
    expected = norm.cdf(norm.ppf(mode(result, "fso").edf_1y["de1"]) - 0.2 * past)
    assert stress.edf_1y[["worst", "2021-06"]].to_numpy() == pytest.approx(expected)
    assert pd.isna(stress.edf_1y["2022-06"]) and stress.reason["2022-06"]


def test_distance_to_default_is_recovered_from_a_simulated_weekly_share_price():
    every = 5
    days = pd.bdate_range("2020-12-01", "2021-12-31")[::-every][::-1]
    moves = np.resize([1.0, -1.0], len(days)) * 0.04 * np.sqrt(every / 261)
    assets = 110 * np.exp(np.cumsum(moves) - moves.sum())
    upper = (np.log(assets / 95) + 0.02 + 0.04**2 / 2) / 0.04
    equity = assets * norm.cdf(upper) - 95 * np.exp(-0.02) * norm.cdf(upper - 0.04)
    market = pd.DataFrame({"entity_id": "us", "date": days, "market_cap": equity, "risk_free_rate": 0.02})
    row = run("[edf]\nmin_returns = 40", market=market)["edf_distances"].iloc[0]
    found = (row.asset_value, row.asset_volatility, row.distance_to_default)
    assert found == pytest.approx((110, 0.04, upper[-1] - 0.04), rel=0.03)


def test_a_listed_bank_without_a_distance_has_a_reason():
    days = pd.bdate_range("2021-01-01", "2021-12-31")
    moving = pd.DataFrame({"date": days, "market_cap": np.resize([10.0, 10.2], len(days))})
    parts = {"de1": moving[-30:], "de2": moving[:200], "fr": moving.assign(market_cap=7.0), "unknown": moving}
    parts["us"] = moving.assign(market_cap=moving.market_cap / 1e6)
    market = pd.concat(part.assign(entity_id=name) for name, part in parts.items())
    assert run(market=market)["edf_distances"].reason.tolist() == [
        "fewer than 120 returns in 12 months",
        "no market value in the month",
        "the market value has not moved",
        "no statement known",
        "the market value is under a millionth of the liabilities: is it a share price, or in another unit?",
    ]


def test_gamma_is_fitted_where_history_allows():
    """The generator moves the probit by 0.25 per unit of distance; the factor is a point-in-time measure of that.

    Its 13 years are averaged with five of the setting's 0.2.
    """
    feeds, _ = economy(banks=1500, level=-2.7, listed=60)
    models = compute(METHOD, "2015-12", "[edf]\ndetails = false", **feeds)["edf_models"]
    assert models.gamma_fitted.tolist() == [True, False]
    distance = feeds["market"].groupby("date").distance_to_default.mean()
    factor = ((distance - distance.expanding().mean()) / distance.expanding().std()).clip(-3, 3)
    slope = np.polyfit(factor[11:180:12], 0.25 * distance[11:180:12], 1)[0]
    assert models.gamma[0] == pytest.approx((13 * slope + 5 * 0.2) / 18, abs=0.06)
