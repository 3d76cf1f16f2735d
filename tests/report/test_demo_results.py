"""Calibration, backtest and watchlist on the demo, worked out again from its other tables."""

import pytest
from scipy import stats
from sklearn import metrics

from support import query

LAST = "month = '2020-01-01'"


def cohort(demo, method):
    """The entities of January 2019, and whether they defaulted in the year after."""
    rows = query(demo, "from pd_summary where month = '2019-01-01' and method = ? and pd is not null", [method])
    events = query(
        demo,
        "select entity_id, default_date as day from input.defaults "
        "union select entity_id, month from customer_status where in_default",
    )
    failed = events.entity_id[events.day.between("2019-02-01", "2020-01-31")]
    return rows[rows.at_risk & (rows.backtest_use != "left_out")].assign(
        defaulted=lambda rows: rows.entity_id.isin(failed)
    )


@pytest.mark.parametrize("method", ["segments", "behaviour", "pca", "edf"])
def test_the_backtest_tests_the_pds_of_a_year_before_against_the_defaults_since(demo, method):
    rows = cohort(demo, method)
    ours = query(demo, f"from backtest where {LAST} and method = ? and horizon_years = 1", [method])
    defaults, mean = int(rows.defaulted.sum()), rows.calibrated_pd.mean()
    expected = {
        "entities": len(rows),
        "defaults": defaults,
        "accuracy_ratio": 2
        * metrics.roc_auc_score(rows.defaulted, rows.calibrated_pd.where(rows.basis == "method", rows.pd))
        - 1,
        "calibrated_brier_score": metrics.brier_score_loss(rows.defaulted, rows.calibrated_pd),
        "calibrated_log_loss": metrics.log_loss(rows.defaulted, rows.calibrated_pd),
        "calibrated_predicted_to_observed": mean / rows.defaulted.mean(),
        "calibrated_binomial_p_value": stats.binom.sf(defaults - 1, len(rows), mean),
    }
    assert ours.set_index("metric").value[list(expected)].to_dict() == pytest.approx(expected)
    grades = query(demo, f"from backtest_grades where {LAST} and method = ?", [method]).set_index("grade")
    assert grades.defaults.to_dict() == rows.groupby("grade").defaulted.sum().to_dict()
    moved = query(demo, f"from grade_migrations where {LAST} and method = ?", [method])
    assert (moved.entities.sum(), moved.entities[moved.to_grade == "default"].sum()) == (len(rows), defaults)


def test_regions_and_sizes_each_split_the_whole_cohort(demo):
    slices = query(demo, f"from backtest_slices where {LAST} and method = 'edf' and horizon_years = 1")
    assert slices.groupby("dimension").entities.sum().to_dict() == dict.fromkeys(
        ["all", "region", "size"], len(cohort(demo, "edf"))
    )


def test_calibration_keeps_a_methods_order_and_brings_an_index_down_to_default_rates(demo):
    rows = query(demo, f"from pd_summary where {LAST} and not in_default and pd is not null order by pd")
    assert all(part.calibrated_pd.is_monotonic_increasing for _, part in rows[rows.basis != "method"].groupby("method"))
    segments = rows[rows.method == "segments"]
    assert segments.pd.mean() > 0.3
    assert segments.calibrated_pd.max() < 0.05
    assert query(demo, "from pd_summary where (calibrated_pd is null) = (reason is null)").empty


def test_the_watchlist_holds_the_riskiest_and_the_largest_rises(demo):
    def listed(name):
        return query(demo, f"from watchlist where {LAST} and method = 'edf' and list = ? order by position", [name])

    scored = query(demo, "from pd_summary where not in_default and pd is not null")
    edf = scored[scored.method == "edf"].pivot(index="entity_id", columns="month", values="pd")
    assert list(listed("riskiest").entity_id) == list(edf["2020-01-01"].nlargest(20).index)
    assert list(listed("rise").entity_id) == list((edf["2020-01-01"] - edf["2019-12-01"]).nlargest(20).index)
    grade = scored[scored.method == "edf"].pivot(index="entity_id", columns="month", values="grade")
    fallen = grade.loc[listed("downgrade").entity_id]
    assert len(fallen)
    assert (fallen["2020-01-01"] != fallen["2019-12-01"]).all()
