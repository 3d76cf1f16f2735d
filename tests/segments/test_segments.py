import numpy as np
import pandas as pd
import pytest
from scipy.stats import rankdata

from pd_pipeline.core.errors import InputError
from pd_pipeline.engine.projects import parse_settings
from pd_pipeline.methods.segments.method import METHOD

from support import compute, real_data, workspace


def bank(name, operating, investing=0, financing=0, on="2024-01-31", **more):
    flows = {"operating_cash_flow": operating, "investing_cash_flow": investing, "financing_cash_flow": financing}
    return {"entity_id": name, "statement_date": on, **flows, **more}


def ranks(statements, month="2024-01", settings="", **feeds):
    return compute(METHOD, month, settings, statements=statements, **feeds)["segment_ranks"].set_index("entity_id")


def test_the_worked_example():
    # 25 banks make four moves each, and one of the 100 is a default.
    others = [bank(f"other {number}", -1) for number in range(22)]
    result = ranks(
        [bank("a", 30), bank("b", 20), bank("c", 10), *others],
        "2024-05",
        defaults="entity_id,default_date\nother 0,2024-05-31",
    )
    assert result.base_pd[["a", "b", "c"]].tolist() == pytest.approx([0.23333, 0.26667, 0.3], abs=5e-6)
    assert result.loc["c", ["p_bankruptcy", "risk_g", "pd"]].tolist() == pytest.approx([0.01, 0.875, 0.30525])
    assert result.loc["other 0", ["segment_class", "pd"]].tolist() == [5, 1]


@pytest.mark.parametrize(
    ("flows", "expected", "solvent"),
    [
        ((5, 1, 1), 1, True),
        ((5, 0, 1), 2, True),
        ((5, 6, -1), 2, False),
        ((0, 1, 1), 3, False),
        ((-1, 5, -1), 3, False),
        ((5, -5, 0), 4, True),
        ((0.1, 0.2, -0.3), 4, True),
        ((0.8, 0.7, 0.1), 1, False),
        ((0, 0, 0), 4, False),
    ],
)
def test_the_signs_of_the_flows_give_the_class_and_a_class_of_one_has_its_upper_pd(flows, expected, solvent):
    row = ranks([bank("a", *flows)]).loc["a"]
    assert (row.segment_class, row.is_solvent, row.pd) == (expected, solvent, round(0.2 * expected, 1))


def test_ranks_follow_the_annual_flow_and_ties_share_the_mean():
    result = ranks([bank("a", 0.1, period_months=3), bank("b", 0.4), bank("c", 0.3), bank("d", 0.5)])
    assert result["rank"].tolist() == [2.5, 2.5, 4, 1]
    assert result.net_cash_flow["a"] == 0.1


def test_governance_only_ever_worsens_a_class():
    statements = [*(bank(name, 1, 1, 1) for name in "abcd"), bank("e", -1), bank("f", 1, 1, 1)]
    result = ranks(statements, entities="entity_id,governance\na,Normal\nb,low\nc,excellent\nd,so-so\ne,normal")
    assert result.segment_class.tolist() == [2, 3, 1, 1, 4, 1]
    assert result.rule_class.tolist() == [1, 1, 1, 1, 4, 1]
    assert result.warning.dropna().index.tolist() == ["d"]


def test_market_share_leaves_out_defaulted_banks():
    statements = [bank("a", 1, total_assets=30), bank("b", 1, total_assets=10), bank("c", 1, total_assets=60)]
    result = ranks([*statements, bank("d", 1)], defaults="entity_id,default_date\nc,2024-01-02")
    assert result.market_share.dropna().to_dict() == {"a": 0.75, "b": 0.25}


def test_the_change_in_flow_uses_the_earlier_statement_as_then_known():
    statements = [
        bank("a", 10, on="2023-09-30", period_months=3, published_date="2023-10-20"),
        bank("a", 20, on="2023-09-30", period_months=3, published_date="2024-03-01"),
        bank("a", 100, on="2023-12-31"),
    ]
    assert ranks(statements, "2024-01:2024-03").net_cash_flow_change.tolist() == [60, 60, 20]


def test_a_bank_that_cannot_be_classed_keeps_its_row_unless_it_has_defaulted():
    result = ranks(
        [bank("gap", 1, 1, None), bank("old", 1, on="2022-01-31"), bank("failed", 1), bank("broker", 1)],
        settings='[segments]\nkinds = ["bank"]',
        entities="entity_id,kind\ngap,bank\nold,bank\nsilent,bank\ngone,bank\nfailed,bank\nbroker,broker",
        defaults="entity_id,default_date\ngone,2023-01-01\nfailed,2024-01-31",
    )
    assert result.reason.dropna().to_dict() == {
        "gap": "the statement lacks financing_cash_flow",
        "old": "latest statement is older than 18 months",
        "silent": "no statement known",
    }
    assert result["rank"].dropna().to_dict() == {"failed": 1, "gone": 2}


def test_entries_exits_and_gaps_are_no_moves_and_old_moves_leave_the_window():
    statements = [
        *(bank("steady", 1, on=f"2024-0{month}-28") for month in range(1, 6)),
        bank("skips", 1, on="2024-01-28"),
        bank("skips", -1, on="2024-03-28"),
        bank("fails", 1, on="2024-01-28"),
    ]
    result = compute(
        METHOD,
        "2024-01:2024-04",
        "statement_max_age_months = 0\n[segments]\nwindow_months = 2",
        statements=statements,
        defaults="entity_id,default_date\nfails,2024-02-10",
    )
    moves = [
        (row.month.month, row.from_class, row.to_class, row.n) for row in result["segment_transitions"].itertuples()
    ]
    assert moves == [(2, 2, 2, 1), (2, 2, 5, 1), (3, 2, 2, 1), (3, 5, 5, 1), (4, 2, 2, 1), (4, 5, 5, 1)]
    assert result["segment_ranks"].query("entity_id == 'steady'").p_bankruptcy.tolist() == [0, 1 / 2, 1 / 3, 0]


def own_classes(rule):
    return f'[segments]\nclasses = [{{upper_pd = 0.01}}, {{upper_pd = 0.1, rule = "{rule}"}}, {{upper_pd = 1}}]'


def test_own_classes_may_use_any_column_and_the_market_share():
    statements = [
        bank("a", 1, total_assets=90, equity=9),
        bank("b", 1, total_assets=1),
        bank("c", 1, total_assets=20),
    ]
    result = ranks(statements, settings=own_classes("market_share < 0.05 or equity < 0"))
    assert result.pd.dropna().to_dict() == {"a": 0.01, "b": 0.1}
    assert result.reason["c"] == "the rule of class 2 needs a value that is missing"


@pytest.mark.parametrize(
    ("rule", "cause"),
    [("net_cash_flw < 0", "Did you mean 'net_cash_flow'"), ("equity", "a condition"), ("(select true)", "subquery")],
)
def test_a_bad_rule_is_named(rule, cause):
    with pytest.raises(InputError, match=rf"segments\.classes\[2\]\.rule.*{cause}"):
        ranks([bank("a", 1)], settings=own_classes(rule))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("classes = [{upper_pd = 1}]", "at least two"),
        ("classes = [{upper_pd = 0.5}, {upper_pd = 0.5}]", "must rise"),
        ("classes = [{upper_pd = 0.1}, {upper_pd = 0.5}, {upper_pd = 1}]", "class 2 needs a rule"),
        ("governance_caps = {low = 5}", "from 1 to 4"),
    ],
)
def test_bad_settings_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_settings(f"[segments]\n{text}")


def test_without_all_three_flows_there_are_no_inputs_and_without_rows_no_results():
    assert not METHOD.has_inputs(workspace("2024-01", statements=[bank("a", 1, None, None)]))
    assert METHOD.has_inputs(workspace("2024-01", statements=[bank("a", 1)]))
    assert all(frame.empty for frame in compute(METHOD, "2024-01").values())


def random_banks():
    random = np.random.default_rng(1)
    statements = pd.DataFrame(
        bank(f"b{number}", *random.integers(-3, 6, 3) / 10, on=day, total_assets=random.lognormal(9, 2))
        for number in range(40)
        for day in pd.date_range("2022-03-31", "2024-12-31", freq="QE")
        if random.random() < 0.8
    )
    statements["published_date"] = statements.statement_date + pd.to_timedelta(
        random.integers(0, 150, len(statements)), "D"
    )
    days = pd.to_datetime(["2023-02-10", "2023-11-30", "2024-07-01"])
    return statements, pd.DataFrame({"entity_id": ["b1", "b2", "b3"], "default_date": days})


def test_a_month_is_the_same_alone_in_any_row_order_and_without_later_rows():
    statements, defaults = random_banks()
    whole = compute(METHOD, "2022-01:2024-12", statements=statements, defaults=defaults)
    known = statements[statements.published_date <= "2023-11-30"].sample(frac=1, random_state=0)
    for name, alone in compute(METHOD, "2023-11", statements=known, defaults=defaults[:2]).items():
        expected = whole[name][whole[name].month == "2023-11-01"].reset_index(drop=True)
        pd.testing.assert_frame_equal(alone, expected, check_exact=True, check_dtype=False)
    for (_, number), members in whole["segment_ranks"].groupby(["month", "segment_class"]):
        assert members["rank"].tolist() == rankdata(-members.annual_net_cash_flow.fillna(-np.inf)).tolist()
        assert members.base_pd.between(0.2 * (number - 1), 0.2 * number + 1e-12, inclusive="right").all()


def test_the_known_class_shares_of_us_banks():
    statements = pd.read_csv(
        real_data("us_bank_cash_flows/inbox/statements/statements.csv"), keep_default_na=False, na_values=[""]
    )
    # Every quarter as a bank of its own, so that each is classed once.
    quarters = statements.assign(entity_id=statements.index.astype(str), statement_date="2024-01-31")
    result = ranks(quarters.drop(columns="published_date"))
    assert (len(result), result.reason.count()) == (2234, 10)
    shares = result.segment_class.value_counts(normalize=True).sort_index() * 100
    assert shares.tolist() == pytest.approx([7.1, 38.2, 7.2, 47.4], abs=0.05)


def test_a_merged_bank_leaves_the_ranking_and_a_cured_one_returns_to_it():
    feeds = {
        "entities": "entity_id,exit_date\nmerged,2024-02-15",
        "defaults": "entity_id,default_date,cured_date\ncured,2024-01-10,2024-02-29",
    }
    result = ranks([bank("merged", 1), bank("cured", 1)], "2024-01:2024-02", **feeds)
    assert result.segment_class["cured"].tolist() == [5, 2]
    assert result.reason["merged"].fillna("").tolist() == ["", "left without a default on 2024-02-15"]
