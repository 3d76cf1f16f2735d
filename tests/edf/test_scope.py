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
    return compute(METHOD, month, settings, **feeds)["edf"].query("mode == 'fso'").set_index("entity_id")


def test_without_the_bundled_model_there_is_a_reason():
    rows = edf("[edf]\nbundled_model = false", statements=statements(a={}))
    assert rows.reason["a"] == "no model: fewer than 30 defaults to learn from"


def test_each_bank_that_cannot_be_scored_keeps_its_row_with_a_reason():
    rows = edf(
        "[edf]\nkinds = ['bank']",
        entities=[{"entity_id": name, "kind": "bank"} for name in "abcdefg"],
        statements=statements(
            a={"equity": None, "net_income": None},
            b={"net_income": None, **PLAIN},
            c={"total_assets": 0.0},
            d={"statement_date": "2021-12-31"},
            e={},
            g={},
        ),
        defaults="entity_id,default_date\ne,2023-11-05\ng,2024-01-01",
    )
    assert set(rows.reason[["a", "c"]]) == {
        "too few of the model's ratios; missing: equity_to_assets, return_on_assets"
    }
    assert rows.reason[["d", "e", "f"]].tolist() == [
        "latest statement is older than 18 months",
        "defaulted on 2023-11-05",
        "no statement known",
    ]
    assert rows.edf_1y.dropna().index.tolist() == rows.model_id.dropna().index.tolist() == ["b", "g"]


def test_a_merged_bank_is_scored_until_its_exit_and_is_no_default():
    given = """
        entity_id,statement_date,total_assets,equity
        ALDER,2022-12-31,1000,80
        BIRCH,2022-12-31,2000,210
    """
    tables = compute(METHOD, "2023-01:2023-02", statements=given, entities="entity_id,exit_date\nALDER,2023-02-15")
    alder = tables["edf"].query("entity_id == 'ALDER'")
    assert alder.edf_1y.notna().tolist() == [True, True, False, False]
    assert set(alder.reason[2:]) == {"left without a default on 2023-02-15"}
    assert tables["edf"].query("entity_id == 'BIRCH'").edf_1y.diff().max() < 1e-4


def test_a_cured_bank_is_scored_again_from_its_own_statement():
    weak = {"equity": 20.0, "net_income": -30.0}
    given = statements(cured=weak, twin=weak, sound={})
    rows = edf(statements=given, defaults="entity_id,default_date,cured_date\ncured,2022-05-01,2023-06-01")
    assert rows.edf_1y["cured"] == rows.edf_1y["twin"] > rows.edf_1y["sound"]


def test_the_form_in_which_a_figure_is_reported_does_not_matter():
    weak = {"equity": 50.0, "net_income": -20.0, "gross_loans": 700.0, "loan_loss_allowance": 70.0}
    weak |= {"total_income": 40.0, "operating_expense": 36.0, "interest_expense": 12.0}
    given = statements(
        plain=weak,
        negative=weak | {"loan_loss_allowance": -70.0, "operating_expense": -36.0, "interest_expense": -12.0},
        quarter=weak | {"net_income": -5.0, "interest_expense": 3.0, "period_months": 3},
        as_ratio=weak | {"net_income": None, "return_on_assets": -0.02},
        zero_for_unknown=weak | {"capital_adequacy_ratio": 0.0},
    )
    tables = compute(METHOD, "2023-12", statements=given)
    assert tables["edf"].edf_1y.notna().all() and tables["edf"].edf_1y.nunique() == 1
    assert tables["edf_ratios"].query("ratio == 'allowance_to_loans'").value.tolist() == [0.1] * 5


def test_a_standard_column_can_be_derived_and_a_redefined_ratio_does_not_reach_the_prior():
    settings = "[ratios]\nequity = 'total_assets - total_liabilities'\nequity_to_assets = '100 * equity / total_assets'"
    rows = edf(settings, statements=statements(a={"equity": None, "total_liabilities": 970.0}))
    assert rows.edf_1y["a"] == edf(statements=statements(a={"equity": 30.0})).edf_1y["a"]
    assert rows.benchmark_value["a"] == 3


def test_flags_name_what_past_failures_do_not_teach():
    before = {"statement_date": "2022-12-31"}
    rich = {"securities": 200.0, "non_performing_loans": 5.0}
    given = statements(
        sound={"uninsured_deposits": 400.0, "unrealised_losses": 40.0},
        unreported={"insured_deposit_share": 0.0},
        run={"insured_deposit_share": 0.25, "brokered_deposits": 50.0, "unrealised_losses": 90.0},
        grower={},
        thin={},
        late={"statement_date": "2023-03-31"},
    )
    given += statements(sound=before, grower=before | {"total_assets": 500.0}, late=before)
    given += statements(thin={"statement_date": "2023-09-30"} | rich)
    flags = compute(METHOD, "2023-12", statements=given)["edf_flags"]
    assert flags[["entity_id", "description"]].to_numpy().tolist() == [
        ["grower", "assets grew by 100% in a year"],
        ["late", "the next statement is 6 months overdue"],
        ["run", "uninsured and brokered deposits are 65% of assets"],
        ["run", "unrealised losses on securities are 90% of equity"],
        ["thin", "the statement lacks 4 ratios that the one before had"],
    ]


def test_a_bank_with_negative_equity_is_flagged_and_is_as_likely_to_fail_as_not():
    tables = compute(METHOD, "2023-12", statements=statements(sound={}, insolvent={"equity": -200.0}))
    rows = tables["edf"].query("mode == 'fso'").set_index("entity_id")
    assert rows.edf_5y["insolvent"] > rows.edf_1y["insolvent"] >= 0.5 > 50 * rows.edf_1y["sound"]
    assert tables["edf_flags"][["entity_id", "description"]].to_numpy().tolist() == [
        ["insolvent", "liabilities exceed assets by 20.0%"],
        ["insolvent", "beyond the values that the model has learnt from: equity_to_assets"],
    ]


def test_unexpected_loss_is_summed_over_loan_types_and_set_against_capital():
    """Basel II gives a mortgage with PD 1% and LGD 45% a risk weight of 56.40%: an unexpected loss of 4.512%."""
    settings = """[edf]
        benchmark = "unexpected_loss_to_capital"
        loan_types.loans_residential = { pd = 0.01, lgd = 0.45, correlation = 0.15 }
        loan_types.loans_construction = { pd = 0.01, lgd = 0.9, correlation = 0.15, part_of = "loans_residential" }
        loan_types.other = { pd = 0.01, lgd = 0.9, correlation = 0.15 }
    """
    mix = {"loans_residential": 400.0, "loans_construction": 100.0, "intangibles": 30.0, "loan_loss_allowance": 10.0}
    rows = edf(settings, statements=statements(a=mix, insolvent=mix | {"equity": -5.0}, unknown={}))
    assert rows.benchmark_value["a"] == pytest.approx((300 * 0.04512 + 300 * 0.09024) / 80, rel=1e-4)
    assert rows.benchmark_value["insolvent"] > rows.benchmark_value["a"]
    assert pd.isna(rows.benchmark_value["unknown"])
    assert set(rows.benchmark_direction) == {"rises"}


def test_without_kinds_only_what_looks_like_a_bank_is_scored_as_one():
    entities = """
        entity_id,kind,sector
        bank,Savings Bank,
        union,credit union,
        broker,broker,
        shadow,non-bank lender,
        firm,,retail
    """
    given = statements(bank=PLAIN, union={}, broker=PLAIN, shadow=PLAIN, firm=PLAIN, unnamed=PLAIN)
    rows = edf(entities=entities, statements=given)
    assert rows.kind_source.dropna().to_dict() == {"bank": "declared", "union": "columns", "unnamed": "assumed"}
    assert rows.reason.dropna().to_dict() == {
        "broker": "the kind 'broker' is neither a bank nor a company",
        "firm": "it has no kind, and its statement is of neither a bank nor a company",
        "shadow": "the kind 'non-bank lender' is neither a bank nor a company",
    }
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
        ("[edf]\npinned_model = 'the best one'", "neither a model_id"),
        ("[edf]\npinned_model = '1999-12'", "now give no model for 1999-12"),
    ],
)
def test_faulty_settings_name_their_cause(settings, message):
    with pytest.raises(InputError, match=message):
        edf(settings, statements=statements(a={"auditor": "Smith"}))
