"""P, B and Z, delays and debtor classes from payments."""

from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

from pd_pipeline.methods.repayment.method import METHOD

from ledger.books import SPAN, known_at, random_book
from ledger.reference import slow_ledger
from support import compute, plain, workspace

pytestmark = pytest.mark.slow

HEADER = "entity_id,facility_id,due_date,paid_date,amount_due,amount_paid\n"
EVENTS = "entity_id,facility_id,event_date,event,amount\n"
STATUSES = "entity_id,facility_id,as_of_date,days_past_due,amount_outstanding\n"
BOOK = random_book(1)
ASSUMED = "repayment.assumed_debtor_class = 1"


def pbz(months, settings="", portfolio="all", **feeds):
    rows = compute(METHOD, months, settings, **feeds)["e_mu"].query(f"portfolio_id == '{portfolio}'")
    return {row.month.month: (row.scheduled, row.delayed, row.written_off) for row in rows.itertuples()}


def test_delayed_is_all_that_is_overdue_at_the_months_end():
    payments = HEADER + (
        "a,f,2024-01-15,2024-01-15,100,99.99\n"
        "a,f,2024-02-15,2024-02-20,100,40\n"
        "a,f,2024-02-15,2024-04-20,100,60\n"
        "a,f,2024-03-15,,100,100\n"
        "a,f,2024-03-15,2024-04-20,100,100\n"
        "a,f,2024-04-15,2024-04-20,100,99.98\n"
        "a,f,2024-06-15,2024-05-01,100,100"
    )
    result = pbz("2023-12:2024-08", payments=payments)
    assert result == {1: (100, 0, 0), 2: (100, 60, 0), 3: (100, 160, 0), 4: (100, 0.02, 0), 6: (100, 0.02, 0)}
    assert pbz("2024-06", "repayment.window_months = 4", payments=payments)[6] == pytest.approx((75, 40.015, 0))
    assert set(compute(METHOD, "2024-01", payments=payments)["e_mu"].portfolio_id) == {"all"}


def test_what_is_written_off_is_no_longer_delayed():
    payments = HEADER + "\n".join(f"a,f,2024-0{month}-15,,100," for month in range(1, 6))
    events = EVENTS + (
        "a,f,2024-02-20,write_off,50\na,f,2024-03-20,write_off,\n"
        "a,f,2024-01-20,covenant_breach,7\na,card,2024-01-20,write_off,8\na,older,2024-01-20,write_off,9"
    )
    result = pbz(
        "2024-01:2024-05", payments=payments, facility_events=events, delinquency=STATUSES + "a,card,2024-01-05,99,8"
    )
    assert result == {1: (100, 100, 9), 2: (100, 150, 50), 3: (100, 0, 250)}


def test_sources_serve_in_order_and_kinds_narrow_the_ledger():
    feeds = {
        "payments": HEADER + "a,f,2024-01-15,,100,\nb,f,2024-01-15,,7,\na,f,2024-02-15,,100,",
        "portfolio_balances": "portfolio_id,as_of_date,scheduled,delayed,written_off\nall,2024-02-29,1,2,0",
        "loan_book": "portfolio_id,as_of_date,debtor_class,exposure\n"
        + "".join(f"all,2024-0{m}-28,1,5\n" for m in "123"),
        "entities": "entity_id,kind\na,Retail\nb,bank",
    }
    result = compute(METHOD, "2024-01:2024-03", "repayment.kinds = ['retail']", **feeds)["e_mu"]
    assert result.source.tolist() == ["payments", "portfolio_balances", "loan_book"]
    assert result.scheduled.tolist() == [100, 1, 5]


def test_days_late_cap_a_debtors_class():
    days = [30, 31, 60, 61, 90, 91, 31, 91, 0]
    feeds = {
        "delinquency": STATUSES + "".join(f"d{n},f,2024-01-31,{late},100\n" for n, late in enumerate(days)),
        "entities": "entity_id,debtor_class\n" + "".join(f"d{n},2\n" for n in range(7)) + "d7,B",
        "statements": "entity_id,statement_date,debtor_class\nd6,2023-12-31,7\nd0,2024-02-01,9",
    }
    assert METHOD.has_inputs(workspace("2024-01", **feeds))
    assert not METHOD.has_inputs(workspace("2024-01", delinquency=feeds["delinquency"]))
    result = compute(METHOD, "2024-01", **feeds)
    assert result["debtor_classes"].debtor_class.dropna().tolist() == [2, 5, 5, 8, 8, 10, 7]
    assert result["debtor_classes"].reason.dropna().str.contains("'B' is not|no debtor_class").tolist() == [True] * 2
    losses = result["class_losses"].query("scenario == 'compromise'").set_index("debtor_class").loss
    assert losses.to_dict() == pytest.approx({2: 1, 5: 14, 7: 18, 8: 66, 10: 100})


@cache
def backfill():
    return compute(METHOD, SPAN, ASSUMED, **BOOK)


def test_balances_and_days_late_agree_with_a_plain_slow_version():
    ledger = pd.DataFrame(slow_ledger(BOOK)).astype({"arrears": float, "scheduled": float, "balance": float})
    ledger.loc[~ledger["is_open"], ["arrears", "balance", "days_past_due"]] = 0
    totals = backfill()["e_mu"].query("portfolio_id == 'all'")
    assert totals["scheduled"].tolist() == pytest.approx(ledger.groupby("month")["scheduled"].sum().tolist())
    assert totals["delayed"].tolist() == pytest.approx(ledger.groupby("month")["arrears"].sum().tolist())
    debtors = backfill()["debtor_classes"].groupby("month")[["exposure", "days_late"]].sum()
    days = ledger.groupby(["month", "entity_id"])["days_past_due"].max().groupby("month").sum()
    assert debtors["exposure"].tolist() == pytest.approx(ledger.groupby("month")["balance"].sum().tolist())
    assert debtors["days_late"].tolist() == days.tolist()


def test_a_month_is_the_same_alone_and_without_later_rows():
    for name, alone in compute(METHOD, "2023-05", ASSUMED, **known_at(BOOK, date(2023, 5, 31))).items():
        whole = backfill()[name]
        assert_frame_equal(plain(alone), plain(whole[whole["month"] == "2023-05-01"].reset_index(drop=True)), obj=name)


def test_a_simulated_ledger_gives_back_its_rates_and_its_delays():
    random, count, alpha, beta = np.random.default_rng(0), 40_000, 0.6, 0.15
    due = pd.Timestamp("2021-01-01") + pd.to_timedelta(random.integers(0, 1095, count), "D")
    waited = np.round(random.exponential(30.44 / (alpha + beta), count))
    ended, repaid = due + pd.to_timedelta(waited, "D"), random.random(count) < alpha / (alpha + beta)
    keys = pd.DataFrame({"entity_id": "a", "facility_id": np.arange(count).astype(str)})
    result = compute(
        METHOD,
        "2023-12",
        "repayment.window_months = 24\nrepayment.delay_days = [0, 30, 90, 364, 365]",
        payments=keys.assign(due_date=due, paid_date=ended.where(repaid), amount_due=10, amount_paid=10),
        facility_events=keys.assign(event_date=ended, event="write_off", amount=10)[~repaid],
    )
    assert result["e_mu"].loc[0, ["recovery_rate", "write_off_rate"]].tolist() == pytest.approx([alpha, beta], rel=0.03)

    delays, recent = result["repayment_delays"], due.year == 2023
    seen = repaid & (ended.year <= 2023)
    ages = (pd.Timestamp("2023-12-31") - due).days
    estimate = stats.ecdf(stats.CensoredData(uncensored=waited[recent & seen], right=ages[recent & ~seen]))
    assert delays.repaid_share.tolist() == pytest.approx(estimate.cdf.evaluate([0, 30, 90, 364]))
    flows = result["e_mu"].scheduled[0] * (repaid & (waited <= 30))
    assert delays.loc[1, ["expected_repayment", "repayment_variance"]].tolist() == pytest.approx(
        [flows.mean(), flows.var()], rel=0.02
    )
