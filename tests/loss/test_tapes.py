"""Untidy tapes, through the ledger and the behavioural model to the provision."""

import pandas as pd
import pytest

from pd_pipeline.engine.projects import parse_settings
from pd_pipeline.engine.stages import STAGES

from support import MemoryHistory, compute

pytestmark = pytest.mark.slow


def provision(days, months, every=1, **feeds):
    """`days` has each customer's days past due on each tape, or None where it is missing. Each owes 1,000,000."""
    ends = pd.date_range("2023-01-31", periods=12, freq="ME")[::every]
    feeds["delinquency"] = [
        {"entity_id": name, "facility_id": "L", "as_of_date": end, "days_past_due": late, "amount_outstanding": 1e6}
        for name, own in days.items()
        for end, late in zip(ends, own, strict=False)
        if late is not None
    ]
    return compute(STAGES["provisions"], months, "", MemoryHistory(parse_settings(""), feeds, ["behaviour"]), **feeds)


def test_between_quarterly_tapes_the_provision_moves_only_with_time():
    days = {f"prompt {number}": [0, 0] for number in range(30)} | {"bad": [45, 135], "late": [0, 45]}
    totals = provision(days, "2023-01:2023-06", every=3)["ecl"].groupby("month").ecl.sum().tolist()
    assert totals == pytest.approx([totals[0]] * 3 + [totals[3]] * 3) and totals[3] > totals[0]


def test_a_loan_that_misses_a_tape_keeps_its_history_and_one_that_vanishes_in_default_has_its_own_line():
    days = {"gap": [0, 0, None, 0], "whole": [0] * 4, "gone": [60, 90, 120]}
    overrides = [
        {"entity_id": name, "from_date": day, "pd": pd_, "reason": "r", "author": "a"}
        for name in ("gap", "whole")
        for day, pd_ in (("2023-01-01", 0.01), ("2023-02-01", 0.05))
    ]
    result = provision(days, "2023-01:2023-04", overrides=overrides)
    last = result["ecl"].query("month == month.max()")
    assert last.stage.tolist() == [2, 2] and last.ecl.tolist() == pytest.approx([64_181.25] * 2)
    lines = result["ecl_reconciliation"].query("month == month.max() and stage == 3").set_index("line")
    assert lines.loc["unexplained_exits", ["gross_amount", "ecl"]].tolist() == [-1e6, -450_000]
    assert lines.ecl["repayments"] == 0


def test_two_loans_alike_have_one_pd_and_stage_whenever_they_were_first_seen():
    days = {"early": [0] * 7, "later": [None] * 4 + [0] * 3}
    days |= {f"bad {number}": [0, 0, 0, 20, 50, 80, 110] for number in range(10)}
    terms = [{"entity_id": name, "facility_id": "L", "start_date": "2019-01-01"} for name in days]
    last = provision(days, "2023-01:2023-07", facilities=terms)["ecl"].query("month == month.max()").tail(2)
    assert last.pd.nunique() == 1 and last.pd.min() > 3 * last.origination_pd.min()
    assert last.stage.tolist() == [1, 1] and set(last.reference_basis) == {"first known state"}
