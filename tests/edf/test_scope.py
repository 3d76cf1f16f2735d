"""Who is scored, who gets a reason, the bundled model, and faulty settings."""

import pandas as pd
import pytest

from pd_pipeline.core.errors import InputError
from pd_pipeline.methods.edf.method import METHOD

from support import compute, workspace

SOUND = {
    "statement_date": "2023-12-31",
    "total_assets": 1000.0,
    "equity": 100.0,
    "net_income": 10.0,
    "gross_loans": 600.0,
    "deposits": 800.0,
}
PLAIN = {"gross_loans": None, "deposits": None}


def statements(**changes):
    return [{"entity_id": name, **SOUND, **change} for name, change in changes.items()]


def edf(settings="", month="2023-12", **feeds):
    return compute(METHOD, month, settings, **feeds)["edf"].set_index("entity_id")


def test_the_bundled_model_serves_without_defaults_and_says_so():
    tables = compute(METHOD, "2023-12", statements=statements(sound={}, weak={"equity": 15.0, "net_income": -30.0}))
    rows = tables["edf"].set_index("entity_id")
    assert rows.model_id.str.startswith("bundled").all()
    assert rows.edf_1y["sound"] < 0.002 and rows.edf_1y["weak"] > 0.1
    assert tables["edf_models"].fallback.str.startswith("fewer than 30 defaults").all()
    assert set(rows["mode"]) == {"fso"} and tables["credit_cycle"].empty and tables["edf_stress"].empty


def test_without_the_bundled_model_there_is_a_reason():
    rows = edf("[edf]\nbundled_model = false", statements=statements(a={}))
    assert rows.reason["a"] == "no model: fewer than 30 defaults to learn from"


def test_each_bank_that_cannot_be_scored_keeps_its_row_with_a_reason():
    rows = edf(
        "[edf]\nkinds = ['bank']\nmin_ratio_share = 0.5",
        entities=[{"entity_id": name, "kind": "bank"} for name in "abcdefg"],
        statements=statements(
            a={"equity": None},
            b={"net_income": None, **PLAIN},
            c={"total_assets": 0.0},
            d={"statement_date": "2021-12-31"},
            e={},
            g={},
        ),
        defaults="entity_id,default_date\ne,2023-11-05\ng,2024-01-01",
    )
    assert rows.reason[["a", "b", "c"]].str.startswith("too few of the bundled model's ratios").all()
    assert "equity_to_assets" in rows.reason["a"] and "equity_to_assets" not in rows.reason["b"]
    assert rows.reason[["d", "e", "f"]].tolist() == [
        "latest statement is older than 18 months",
        "defaulted on 2023-11-05",
        "no statement known",
    ]
    assert rows.edf_1y.dropna().index.tolist() == rows.model_id.dropna().index.tolist() == ["g"]


def test_flows_are_annualised():
    rows = edf(statements=statements(year={"net_income": -20.0}, quarter={"net_income": -5.0, "period_months": 3}))
    assert rows.edf_1y["year"] == rows.edf_1y["quarter"]


def test_a_ratio_that_is_reported_is_taken_as_reported():
    given = statements(a={"net_income": -20.0}, b={"net_income": None, "return_on_assets": -0.02})
    assert edf(statements=given).edf_1y.nunique() == 1


def test_a_users_ratio_of_the_same_name_does_not_reach_the_bundled_model():
    rows = edf("[ratios]\nequity_to_assets = '100 * equity / total_assets'", statements=statements(a={"equity": 30.0}))
    assert rows.edf_1y["a"] == edf(statements=statements(a={"equity": 30.0})).edf_1y["a"]
    assert rows.benchmark_value["a"] == 3


def test_a_standard_column_can_be_derived():
    given = statements(a={"equity": None, "total_liabilities": 970.0})
    rows = edf("[ratios]\nequity = 'total_assets - total_liabilities'", statements=given)
    assert rows.edf_1y["a"] == edf(statements=statements(a={"equity": 30.0})).edf_1y["a"]


def test_unexpected_loss_is_summed_over_loan_types_and_set_against_capital():
    """Basel II gives a mortgage with PD 1% and LGD 45% a risk weight of 56.40%: an unexpected loss of 4.512%."""
    settings = """[edf]
        benchmark = "unexpected_loss_to_capital"
        loan_types.loans_residential = { pd = 0.01, lgd = 0.45, correlation = 0.15 }
        loan_types.other = { pd = 0.01, lgd = 0.9, correlation = 0.15 }
    """
    mix = {"loans_residential": 400.0, "intangibles": 30.0, "loan_loss_allowance": 10.0}
    rows = edf(settings, statements=statements(a=mix, insolvent=mix | {"equity": -5.0}, unknown={}))
    assert rows.benchmark_value["a"] == pytest.approx((400 * 0.04512 + 200 * 0.09024) / 80, rel=1e-4)
    assert rows.benchmark_value["insolvent"] > rows.benchmark_value["a"]
    assert pd.isna(rows.benchmark_value["unknown"])
    assert set(rows.benchmark_direction) == {"rises"}


def test_without_kinds_only_what_looks_like_a_bank_is_in_scope():
    entities = """
        entity_id,kind,sector
        bank,Savings Bank,
        union,credit union,
        broker,broker,
        shadow,non-bank lender,
        firm,,retail
    """
    given = statements(bank=PLAIN, union={}, broker=PLAIN, shadow=PLAIN, firm=PLAIN, unnamed=PLAIN)
    assert edf(entities=entities, statements=given).index.tolist() == ["bank", "union", "unnamed"]
    assert edf("[edf]\nkinds = ['broker']", entities=entities, statements=given).index.tolist() == ["broker"]
    assert METHOD.has_inputs(workspace("2023-12", entities=entities, statements=given))
    assert not METHOD.has_inputs(workspace("2023-12", entities=entities, statements=statements(broker=PLAIN)))
    assert not METHOD.has_inputs(workspace("2023-12"))


@pytest.mark.parametrize("settings", ["", "[edf.ratios]\nnot_there_yet = 'rises'"])
def test_empty_feeds_give_no_banks(settings):
    assert edf(settings).empty


def test_months_before_and_long_after_the_data_do_not_fail():
    assert edf(month="1990-01", statements=statements(a={})).empty
    assert edf(month="2050-01", statements=statements(a={})).reason.notna().all()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("[edf.ratios]\nequity_to_asets = 'falls'", "edf.ratios: .*Did you mean 'equity_to_assets'"),
        ("[edf.ratios]\nequity = 'down'", "'rises', 'falls' or 'any'"),
        ("[edf.ratios]\nauditor = 'any'", "'auditor' must be a number, but it holds 'Smith'"),
        ("[edf]\nbenchmark = 'tier1'", "edf.benchmark: no statement column"),
        ("[edf.loan_types]\nships = {pd = 0.1, lgd = 0.5, correlation = 0.2}", "edf.loan_types: .*'ships'"),
        ("[edf]\nstress_months = ['October 2008']", "not a month"),
    ],
)
def test_faulty_settings_name_their_cause(settings, message):
    with pytest.raises(InputError, match=message):
        edf(settings, statements=statements(a={"auditor": "Smith"}))
