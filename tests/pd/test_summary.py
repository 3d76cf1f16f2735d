"""Calibration, the backtest and the watchlist on fixture rows."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import logit
from sklearn import metrics

from pd_pipeline.pd.summary.calibration import calibrate
from pd_pipeline.pd.summary.settings import SummarySettings

from given import run


def history(*rows):
    return pd.DataFrame(rows, columns=["cohort", "pd", "entities", "defaults"])


def test_too_few_defaults_give_a_marked_upper_bound_and_no_history_a_reason():
    few = calibrate(history((1, 0.1, 100, 0), (1, 0.2, 400, 0), (1, 0.6, 300, 0)), SummarySettings())
    assert few.row["basis"] == "upper_bound"
    bound, lower, upper = few.apply([0.05, 0.2, 0.9]).T
    assert 100 * bound == pytest.approx([0.29, 0.33, 0.76], abs=0.005)
    assert (lower.tolist(), 100 * upper) == ([0, 0, 0], pytest.approx([0.37, 0.43, 0.99], abs=0.005))
    assert calibrate(history(), SummarySettings()).row["reason"] == "no cohort has had a full year yet"


def test_a_cohort_from_before_any_event_was_seen_does_not_flatten_the_curve():
    known = [(2, 0.01, 4000, 80), (2, 0.1, 4000, 800)]
    curve = calibrate(history((1, 0.0, 8000, 850), *known), SummarySettings())
    assert curve.apply([0, 0.01, 0.1])[:, 0] == pytest.approx([0.02, 0.02, 0.2], rel=0.02)


def test_a_curves_interval_is_that_of_a_logistic_regression():
    past = history((1, 0.1, 9000, 90), (1, 0.3, 9000, 300), (1, 0.7, 9000, 800))
    design = sm.add_constant(logit(past.pd.to_numpy()))
    fitted = sm.GLM(np.c_[past.defaults, past.entities - past.defaults], design, sm.families.Binomial()).fit()
    ours = calibrate(past, SummarySettings()).apply(past.pd.to_numpy())
    assert ours[:, 1:] == pytest.approx(fitted.get_prediction(design).conf_int(alpha=0.1), rel=2e-3)


def test_a_cohort_holds_only_those_at_risk_and_counts_defaults_of_the_feed_and_the_ledger():
    names = ["sound", "fails", "fails late", "in arrears", "merged", "failed", "cured"]
    ratings = [{"month": month, "entity_id": name, "pd": 0.1} for month in ("2023-01", "2024-01") for name in names]
    feeds = {
        "entities": "entity_id,exit_date\nmerged,2023-01-15",
        "defaults": """
            entity_id,default_date,cured_date
            fails,2024-01-31,
            fails late,2024-02-01,
            failed,2023-01-31,
            cured,2021-03-01,2022-06-30
        """,
    }
    starts = "month,entity_id\n2023-06,in arrears"
    result = run("summary", "2024-01", "", feeds, pca_ratings=ratings, default_starts=starts)
    assert result["pd_calibrations"][["observations", "defaults"]].to_numpy().tolist() == [[5, 2]]
    rows = result["pd_summary"].set_index("entity_id")
    assert set(rows.index[rows.at_risk]) == {"sound", "fails late", "in arrears", "cured"}
    assert rows.reason.dropna().to_dict() == {
        "fails": "in default",
        "failed": "in default",
        "merged": "has left: its exit_date has passed",
    }
    assert result["grades"].entities.sum() == 4


RANDOM = np.random.default_rng(3)
COHORT = pd.DataFrame(
    {"entity_id": [f"e{number:03}" for number in range(300)], "calibrated_pd": RANDOM.beta(1, 5, 300)}
)
COHORT = COHORT.assign(month="2023-01", method="behaviour", pd=0.1, basis="method", grade="B", at_risk=True)
FAILED = RANDOM.random(300) < COHORT.calibrated_pd
DEFAULTS = {"defaults": COHORT[["entity_id"]][FAILED].assign(default_date="2023-07-01")}


def backtest(summary, **tables):
    rows = run("backtest", "2024-01", "", DEFAULTS, pd_summary=summary, **tables)["backtest"]
    return rows.set_index(["method", "metric"]).sort_index()


def test_a_method_is_ranked_by_its_own_probability_and_a_seen_cohort_gets_no_green_light():
    seen = COHORT.assign(method="pca", backtest_use=["in_sample"] + ["tested"] * 299)
    left_out = COHORT.assign(method="edf", backtest_use=["tested"] * 100 + ["left_out"] * 200)
    closed = COHORT.head(50).assign(entity_id=lambda rows: "closed " + rows.entity_id, at_risk=False)
    rows = backtest(pd.concat([COHORT, closed, seen, left_out]))
    assert rows.value[:, "entities"].to_dict() == {"behaviour": 300, "edf": 100, "pca": 300}
    assert rows.value[:, "entities_left_out"].to_dict() == {"edf": 200}
    ours = rows.loc["behaviour"]
    assert ours.value["accuracy_ratio"] == pytest.approx(2 * metrics.roc_auc_score(FAILED, COHORT.calibrated_pd) - 1)
    assert ours.value["paper_pd_accuracy_ratio"] == 0
    assert "green" in set(ours.traffic_light) - set(rows.traffic_light["pca"])
    assert rows.is_in_sample.groupby("method").all().to_dict() == {"behaviour": False, "edf": False, "pca": True}


def test_crowding_into_one_grade_is_red_even_where_no_default_is_known():
    crowded = COHORT.assign(method="edf", calibrated_pd=[0.00015] * 282 + [0.01] * 18)
    rows = run("backtest", "2024-01", pd_summary=crowded)["backtest"].set_index("metric")
    assert rows.loc["largest_grade_share", ["value", "traffic_light"]].tolist() == [0.94, "red"]
    assert rows.value["herfindahl_index"] == pytest.approx(0.94**2 + 0.06**2)
    assert "no default is known" in rows.reason["defaults"]


def test_an_override_is_tested_beside_the_pd_that_it_replaced():
    final = COHORT.assign(pd=COHORT.calibrated_pd, model_pd=COHORT.calibrated_pd, backtest_use="tested")
    final.loc[:39, ["method", "pd"]] = "override", 0.5
    rows = backtest(COHORT, obligor_pd=final).value
    assert rows[:, "calibrated_predicted_rate"].to_dict() == pytest.approx(
        {
            "behaviour": COHORT.calibrated_pd.mean(),
            "final": final.pd.mean(),
            "override": 0.5,
            "overridden": COHORT.calibrated_pd[:40].mean(),
        }
    )
    assert rows["override", "defaults"] == rows["overridden", "defaults"] == FAILED[:40].sum()


def test_a_method_without_power_does_not_fill_the_watchlist():
    summary = pd.concat(COHORT.assign(method=name, percentile=0.5) for name in ("behaviour", "pca", "segments"))
    lists = run(
        "watchlist",
        "2023-01",
        pd_summary=summary,
        backtest="month,method,horizon_years,metric,traffic_light\n2023-01,pca,1,accuracy_ratio,red",
        pd_calibrations="month,method,slope\n2023-01,segments,0",
    )["watchlist"]
    assert set(lists.method) == {"behaviour"}
    assert lists.entity_id.tolist() == COHORT.nlargest(20, "calibrated_pd").entity_id.tolist()


def test_a_five_year_pd_is_tested_against_five_years_of_defaults():
    banks = pd.DataFrame({"entity_id": list("abcd"), "edf_5y": [0.4, 0.3, 0.2, 0.1]})
    edf = banks.assign(month="2019-01", mode="fso", edf_1y=0.01, model_id="fitted")
    feeds = {"defaults": "entity_id,default_date\na,2019-02-01\nc,2024-01-31\nd,2024-02-01"}
    rows = run("backtest", "2024-01", "", feeds, edf=edf)["backtest"].set_index(["horizon_years", "metric"]).value[5]
    assert rows[["entities", "defaults", "predicted_rate", "accuracy_ratio"]].tolist() == pytest.approx(
        [4, 2, 0.25, 0.5]
    )


def test_the_watchlist_names_disagreements_and_flagged_banks_whatever_their_pd():
    summary = """
        month,entity_id,method,pd,percentile
        2023-01,large,edf,0.001,0.1
        2023-01,large,segments,0.7,0.9
        2023-01,small,edf,0.002,0.5
        2023-01,small,segments,0.3,0.2
    """
    edf = "month,entity_id,mode,total_assets\n2023-01,large,fso,900\n2023-01,small,fso,5"
    flags = "month,entity_id,flag,description\n2023-01,small,fast_growth,grew\n2023-01,large,fast_growth,doubled"
    lists = run("watchlist", "2023-01", pd_summary=summary, edf=edf, edf_flags=flags)["watchlist"]
    assert lists[lists["list"] != "riskiest"][["entity_id", "detail"]].to_numpy().tolist() == [
        ["large", "riskier than 90% of peers by segments, 10% by EDF"],
        ["large", "doubled"],
        ["small", "grew"],
    ]
