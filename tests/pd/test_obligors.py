"""The final PD: default, then an override, then the methods in their order."""

import pandas as pd
import pytest

from pd_pipeline.core.errors import InputError
from pd_pipeline.engine.projects import parse_settings

from given import run

SUMMARY = """
    month,entity_id,method,calibrated_pd,pd_lower,pd_upper,grade,days_past_due,at_risk,reason
    2024-01,bank,segments,0.016,0.01,0.02,BB-,,true,
    2024-01,bank,edf,0.999,0.9,0.9999,C,,true,
    2024-01,broker,pca,0.03,0.02,0.04,B+,,true,
    2024-01,broker,edf,,,,,,true,no statement known
    2024-01,broker,behaviour,0.01,0.005,0.02,BB,,false,
    2024-01,late,edf,0.01,0.005,0.02,BB,31,true,
    2024-01,late,behaviour,0.2,0.1,0.3,CCC,31,true,
    2024-01,a little late,edf,0.01,0.005,0.02,BB,30,true,
    2024-01,a little late,behaviour,0.2,0.1,0.3,CCC,30,true,
    2024-01,late and weak,edf,0.4,0.3,0.5,CC,60,true,
    2024-01,late and weak,behaviour,0.2,0.1,0.3,CCC,60,true,
    2024-01,prompt,edf,0.01,0.005,0.02,BB,0,true,
    2024-01,prompt,behaviour,0.03,0.02,0.04,B+,0,true,
    2024-01,new,pca,,,,,,true,no cohort has had a full year yet
    2024-01,failed,edf,,,,,,false,in default
"""
STATUS = "month,entity_id,in_default\n2024-01,unscored,false\n2024-01,in arrears,true"
DEFAULTS = "entity_id,default_date,cured_date\nfailed,2023-05-02,\nbank,2020-01-01,2024-01-31\nnew,2024-02-01,"


def final(settings="", months="2024-01", summary=SUMMARY, **feeds):
    tables = run("obligors", months, settings, feeds, pd_summary=summary, customer_status=STATUS)
    return tables["obligor_pd"].set_index("entity_id")


def test_each_obligor_gets_one_pd_from_the_first_source_that_has_one():
    rows = final(defaults=DEFAULTS)
    rated = rows.dropna(subset="pd")
    assert dict(zip(rated.index, zip(rated.method, rated.pd, rated.grade, strict=True), strict=True)) == {
        "bank": ("edf", 0.999, "C"),
        "broker": ("pca", 0.03, "B+"),
        "late": ("behaviour", pytest.approx(1 - 0.99 * 0.8), "CCC"),
        "a little late": ("behaviour", pytest.approx(1 - 0.99 * (1 - 0.2 + 0.03)), "CCC"),
        "late and weak": ("edf", pytest.approx(1 - 0.6 * 0.8), "C"),
        "prompt": ("edf", 0.01, "BB"),
        "failed": ("default", 1, "default"),
        "in arrears": ("default", 1, "default"),
    }
    assert rows.loc["late", ["pd_lower", "pd_upper"]].tolist() == pytest.approx([1 - 0.995 * 0.9, 1 - 0.98 * 0.7])
    assert rows.reason.dropna().to_dict() == {
        "new": "no cohort has had a full year yet",
        "unscored": "no method scores it",
    }


def test_the_precedence_is_a_setting():
    assert final("summary.precedence = ['segments']").method["bank"] == "segments"
    with pytest.raises(InputError, match="'repayment' is no method that gives PDs"):
        parse_settings("summary.precedence = ['repayment']")


def test_an_override_holds_until_it_expires_or_is_replaced_and_the_models_pd_stays_beside_it():
    months = pd.date_range("2024-01", "2025-02", freq="MS")
    summary = [
        {"month": month, "entity_id": entity, "method": "edf", "calibrated_pd": 0.01, "grade": "BB", "at_risk": True}
        for month in months
        for entity in "abcd"
    ]
    overrides = """
        entity_id,from_date,until_date,pd,grade,reason,author
        a,2024-02-01,,0.05,,fraud inquiry,analyst 1
        b,2024-02-29,2024-04-29,,B,parent is weak,analyst 2
        c,2024-01-01,2024-12-31,0.2,,first view,analyst 1
        c,2024-03-01,2024-03-31,0.3,,second view,analyst 1
        d,2024-01-01,,0.001,,guaranteed,analyst 1
    """
    rows = final("", "2024-01:2025-02", summary, overrides=overrides, defaults="entity_id,default_date\nd,2024-02-10")
    held = rows[rows.method == "override"]
    assert held.month.dt.strftime("%y-%m").groupby("entity_id").agg(["min", "max"]).to_numpy().tolist() == [
        ["24-02", "25-01"],
        ["24-02", "24-03"],
        ["24-01", "24-03"],
        ["24-01", "24-01"],
    ]
    assert held.pd["c"].tolist() == [0.2, 0.2, 0.3]
    b = held.loc["b"].iloc[0]
    assert (b.pd, b.grade) == (pytest.approx((0.035 * 0.06) ** 0.5), "B")
    assert (b.model_pd, b.model_grade, b.model_method, b.override_author) == (0.01, "BB", "edf", "analyst 2")
    assert set(held.grade["a"]) == {"B"}
    assert set(rows.pd["d"].iloc[1:]) == {1}
