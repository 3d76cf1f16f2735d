"""Companies have a model of their own, and neither kind of firm learns from the other."""

import numpy as np
import pandas as pd
import pytest
from edf.economy import economy
from scipy.special import ndtr, ndtri

from pd_pipeline.core.statistics.power import accuracy_ratio
from pd_pipeline.feeds.advice.column_guesses import guess_by_name
from pd_pipeline.feeds.tables.statements import STATEMENTS
from pd_pipeline.methods.edf.method import METHOD

from support import compute

SOUND = {"statement_date": "2023-12-31", "total_assets": 1000.0, "total_liabilities": 450.0, "net_income": 60.0}
SOUND |= {"sales": 1400.0, "ebitda": 130.0, "current_assets": 500.0, "current_liabilities": 250.0}
WEAK = SOUND | {"total_liabilities": 1050.0, "net_income": -120.0, "ebitda": -40.0, "current_liabilities": 700.0}


def fso(tables):
    return tables["edf"].query("mode == 'fso'").set_index("entity_id")


def rated(month="2023-12", settings="", entities=(), **rows):
    statements = [{"entity_id": name} | row for name, row in rows.items()]
    return compute(METHOD, month, settings, entities=entities, statements=statements)


def companies(size=500, years=4, level=-2.6, sign=1, secret=0.0):
    """Synthetic companies with independent years. `sign` −1 makes the sound ones fail; `secret` is a ratio's effect."""
    random = np.random.default_rng(5)
    capital, profit, own = random.normal(size=(3, size * years))
    year = 2010 + np.arange(size * years) // size
    rows = pd.DataFrame({"entity_id": [f"C{n:05d}" for n in range(size * years)], "total_assets": 1000.0})
    rows = rows.assign(statement_date=[f"{y}-12-31" for y in year], equity=400 + 200 * capital, sales=1500.0)
    rows = rows.assign(net_income=40 + 60 * profit, complaints=own)
    chance = ndtr(level - sign * (0.4 * capital + 0.4 * profit) + secret * own)
    fails = random.random(len(rows)) < chance
    defaults = pd.DataFrame(
        {"entity_id": rows.entity_id[fails], "default_date": [f"{y + 1}-06-30" for y in year[fails]]}
    )
    entities = pd.DataFrame({"entity_id": rows.entity_id, "kind": "sme", "country": "PL"})
    return {"statements": rows, "defaults": defaults, "entities": entities}, pd.Series(chance, rows.entity_id)


def power(tables, truth):
    rows = fso(tables).dropna(subset="edf_1y")
    return accuracy_ratio(rows.edf_1y, truth[rows.index])


def test_a_declared_kind_decides_and_else_the_columns_do():
    entities = "entity_id,kind\ncorporate,Corporate\nsme,SME\ninsurer,insurance company"
    funded = SOUND | {"deposits": 800.0}
    rows = fso(rated(entities=entities, corporate=funded, sme=SOUND, insurer=funded, plain=SOUND, lender=funded))
    assert rows[["kind", "kind_source"]].dropna().apply(" ".join, axis=1).to_dict() == {
        "corporate": "company declared",
        "lender": "bank columns",
        "plain": "company columns",
        "sme": "company declared",
    }
    assert rows.edf_1y["corporate"] == rows.edf_1y["sme"] == rows.edf_1y["plain"]
    assert rows.reason["insurer"] == "the kind 'insurance company' is neither a bank nor a company"


def test_a_dated_kind_counts_from_its_month():
    bare = {"statement_date": "2023-12-31", "total_assets": 1000.0, "equity": 300.0}
    tables = rated("2024-01:2024-02", entities="entity_id,valid_from,kind,country\na,2024-02-10,company,PL", a=bare)
    rows = fso(tables)
    assert rows.kind.tolist() == ["bank", "company"] and rows.edf_1y.notna().all()
    assert rows.country.isna().tolist() == [True, False]


def test_the_prior_tells_weak_from_sound_with_all_columns_or_three_and_beside_a_listed_company():
    three = ["statement_date", "total_assets", "total_liabilities", "net_income"]
    few = {f"{name}, few": {key: row[key] for key in three} for name, row in (("sound", SOUND), ("weak", WEAK))}
    entities = [{"entity_id": name, "kind": "company"} for name in few]
    rows = fso(rated(entities=entities, sound=SOUND, weak=WEAK, listed=SOUND | {"market_value": 900.0}, **few))
    assert 0.001 < rows.edf_1y["sound"] < 0.008 and rows.edf_1y["weak"] > 5 * rows.edf_1y["sound"]
    assert rows.edf_1y["weak, few"] > 4 * rows.edf_1y["sound, few"]
    assert rows.edf_1y_upper["sound"] > 5 * rows.edf_1y["sound"] and not rows.seen_by_prior_1y.any()


@pytest.mark.slow
def test_equity_is_derived_and_the_currency_does_not_matter():
    feeds, _ = companies(size=300, years=3)
    rows = feeds["statements"].assign(total_assets=lambda r: r.total_assets * (1.5 + np.sin(np.arange(len(r)))))
    in_cents = rows.assign(total_liabilities=rows.total_assets - rows.equity).drop(columns="equity")
    in_cents[["total_assets", "total_liabilities", "sales", "net_income"]] *= 128
    first, second = (compute(METHOD, "2012-12", **feeds | {"statements": given}) for given in (rows, in_cents))
    assert "relative_size" in set(first["edf_ratios"].ratio)
    assert fso(second).edf_1y.to_numpy() == pytest.approx(fso(first).edf_1y.to_numpy(), rel=1e-6, nan_ok=True)


@pytest.mark.slow
def test_neither_kind_changes_the_others_edf():
    banks, _ = economy(banks=120, years=5, first_year=2008, level=-2.6, listed=2)
    others, _ = companies(size=150, years=3)
    others["market"] = banks["market"].query("entity_id == 'L00'").assign(entity_id="C00001", distance_to_default=1.0)
    both = compute(METHOD, "2012-12", **{name: pd.concat([banks[name], others[name]]) for name in banks})
    for kind, feeds in (("bank", banks), ("company", others)):
        alone = compute(METHOD, "2012-12", **feeds)
        for table in ("edf", "edf_models", "credit_cycle"):
            mine = both[table][both[table].kind == kind].reset_index(drop=True)
            pd.testing.assert_frame_equal(mine.convert_dtypes(), alone[table].convert_dtypes(), check_dtype=False)


@pytest.mark.slow
def test_a_ratio_of_ones_own_counts_from_the_first_defaults():
    feeds, truth = companies(size=400, years=2, level=-2.7, secret=0.7)
    assert len(feeds["defaults"].query("default_date < '2012'")) < 15
    named = compute(METHOD, "2011-12", "[edf.ratios]\ncomplaints = 'rises'", **feeds)
    assert power(named, truth) > power(compute(METHOD, "2011-12", **feeds), truth) + 0.1


def test_defaults_that_contradict_the_prior_say_so_and_give_the_own_model_its_weight_at_once():
    feeds, truth = companies(size=700, years=3, level=-2.1, sign=-1)
    settings = "[edf.ratios]\nequity_to_assets = 'rises'\nreturn_on_assets = 'rises'"
    tables = compute(METHOD, "2012-12", settings, **feeds)
    model = tables["edf_models"].iloc[0]
    by_count = (model.defaults - 30) / 90
    assert 0 < by_count < 0.15 and model.own_model_share > 0.5
    assert "ranks them poorly" in model.prior_warning and "expected" in model.prior_warning
    assert power(tables, truth) > 0.5


@pytest.mark.slow
def test_a_refit_says_what_it_alone_did_to_the_grades():
    feeds, _ = companies(size=900, years=3, level=-2.1)
    feeds["statements"]["published_date"] = feeds["statements"].statement_date.map(lambda d: f"{int(d[:4]) + 1}-01-31")
    tables = compute(METHOD, "2012-11:2013-01", "edf.bundled_model = false", **feeds)
    (change,) = tables["edf_model_changes"].itertuples()
    # No statement arrives in December, so November's published EDFs are those of last month's model.
    edfs = fso(tables).reset_index().pivot(index="entity_id", columns="month", values="edf_1y").iloc[:, :2].dropna()
    assert change.is_refit and change.firms == len(edfs) and change.upgraded + change.downgraded > 0
    assert [change.previous_mean_edf, change.mean_edf] == pytest.approx(edfs.mean().tolist())


def test_importance_and_effects_match_their_definitions():
    feeds, _ = companies(size=1500, years=1, level=-2.0)
    tables = compute(METHOD, "2011-12", "edf.bundled_model = false", **feeds)
    rows = feeds["statements"].assign(equity_to_assets=lambda r: r.equity / 1000)
    rows = rows.assign(return_on_assets=rows.net_income / 1000, failed=rows.entity_id.isin(feeds["defaults"].entity_id))
    weights = tables["edf_weights"].query("horizon_years == 1").dropna(subset="weight").set_index("ratio")
    lifts = {}
    for ratio, curve in tables["edf_curves"].query("horizon_years == 1").groupby("ratio"):
        score = weights.weight[ratio] * np.interp(rows[ratio], curve.value, ndtri(curve.interim_pd))
        lifts[ratio] = score[rows.failed].mean() - score.mean()
    assert weights.importance.to_dict() == pytest.approx({r: lift / sum(lifts.values()) for r, lift in lifts.items()})

    terms = tables["edf_ratios"].join(fso(tables)[["score_1y", "edf_1y"]], on="entity_id")
    line = tables["edf_calibration"].query("horizon_years == 1")
    typical = np.interp(terms.score_1y - terms.contribution_1y, line.score, line.edf)
    assert (terms.edf_1y - terms.effect_1y).to_numpy() == pytest.approx(typical, rel=0.03)


def test_check_knows_the_usual_names():
    names = ["Revenue", "COGS", "Operating Profit", "Total Current Assets", "Trade Debtors", "Inventories"]
    ours = ["sales", "cost_of_sales", "ebit", "current_assets", "receivables", "inventory"]
    assert guess_by_name(STATEMENTS, names) == dict(zip(ours, names, strict=True))
    assert guess_by_name(STATEMENTS, ["Revenue"]) == {"total_income": "Revenue"}
