"""P, B and Z, delays and debtor classes from payments."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pd_pipeline.methods.repayment.method import METHOD

from support import compute, workspace

HEADER = "entity_id,facility_id,due_date,paid_date,amount_due,amount_paid\n"
EVENTS = "entity_id,facility_id,event_date,event,amount\n"
STATUSES = "entity_id,facility_id,as_of_date,days_past_due,amount_outstanding\n"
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
        "a,f,2024-03-15,2024-04-20,100,500\n"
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
        "a,f,2024-02-20,write_off,50\na,f,2024-03-20,write_off,\na,f,2024-04-20,write_off,900\n"
        "a,f,2024-01-20,covenant_breach,7\na,card,2024-01-20,write_off,8\na,older,2024-01-20,write_off,9"
    )
    result = pbz(
        "2024-01:2024-05", payments=payments, facility_events=events, delinquency=STATUSES + "a,card,2024-01-05,99,8"
    )
    assert result == {1: (100, 100, 9), 2: (100, 150, 50), 3: (100, 0, 250), 4: (100, 0, 900), 5: (100, 0, 0)}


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


def random_ledger():
    """Instalments with up to three receipts each, an unpaid row in most, and some write-offs."""
    random = np.random.default_rng(3)
    rows = []
    for facility in range(30):
        for month in pd.date_range("2023-01-01", "2023-12-01", freq="MS")[:: 1 + facility % 3]:
            due = {
                "entity_id": f"e{facility // 2}",
                "facility_id": f"f{facility % 2}",
                "facility_type": ["loan", "all", None, "loan"][facility % 4],
                "due_date": month + pd.Timedelta(days=facility % 28),
                "amount_due": round(random.uniform(1, 500), 2),
            }
            delays = random.choice(np.arange(-40, 150), random.integers(0, 4), replace=False)
            for delay in delays:
                paid = round(due["amount_due"] * random.choice([0.5, 1]) - random.choice([0, 0.01, 0.02]), 2)
                rows.append(due | {"paid_date": due["due_date"] + pd.Timedelta(days=delay), "amount_paid": paid})
            if not len(delays) or random.random() < 0.3:
                rows.append(due)
    return pd.DataFrame(rows)


def test_balances_and_days_late_agree_with_a_plain_version():
    ledger = random_ledger()
    result = compute(METHOD, "2023-01:2023-12", ASSUMED, payments=ledger)
    for month, rows in result["e_mu"].groupby("month"):
        end = month + pd.offsets.MonthEnd()
        known = ledger[ledger.due_date <= end].fillna({"facility_type": "unspecified"})
        known["received"] = known.amount_paid.where(known.paid_date <= end, 0)
        keys = ["entity_id", "facility_id", "facility_type", "due_date", "amount_due"]
        instalments = known.groupby(keys, as_index=False).received.sum()
        left = (instalments.amount_due - instalments.received).round(2)
        instalments["delayed"] = left.where(left > 0.01, 0)
        instalments["scheduled"] = instalments.amount_due.where(instalments.due_date >= month, 0)
        instalments["days"] = (end - instalments.due_date).dt.days.where(left > 0.01, 0)
        expected = (
            instalments.groupby("facility_type")[["scheduled", "delayed"]].sum().rename({"all": "all (facility type)"})
        )
        expected.loc["all"] = expected.sum()
        pd.testing.assert_frame_equal(
            rows.set_index("portfolio_id")[list(expected)], expected.sort_index(), check_names=False
        )
        live = instalments[(instalments.scheduled > 0) | (instalments.delayed > 0)].groupby("entity_id")
        debtors = result["debtor_classes"][result["debtor_classes"].month == month].set_index("entity_id")
        assert debtors.days_late.to_dict() == live.days.max().to_dict()
        assert debtors.exposure.to_dict() == pytest.approx(live.delayed.sum().to_dict())


@pytest.mark.parametrize("later", ["absent", "blanked"])
def test_a_month_is_the_same_alone_in_any_row_order_and_without_later_receipts(later):
    ledger = random_ledger()
    ledger["amount_outstanding"] = (ledger.amount_due * 7).where(ledger.due_date.dt.day % 2 == 0)
    events = EVENTS + "e1,f0,2023-05-02,write_off,\ne2,f1,2023-07-09,write_off,333.3\n"
    settings = f"{ASSUMED}\nrepayment.window_months = 3"
    whole = compute(
        METHOD, "2023-01:2024-03", settings, payments=ledger, facility_events=events + "e1,f0,2023-09-02,write_off,"
    )
    is_later = ledger.paid_date > "2023-07-31"
    known = ledger.assign(paid_date=ledger.paid_date.mask(is_later))
    if later == "absent":
        keys = ["entity_id", "facility_id", "due_date"]
        known = known.sort_values("paid_date")
        known = known[(known.paid_date.notna() | ~known.duplicated(keys)) & (known.due_date <= "2023-07-31")]
    known = known.sample(frac=1, random_state=0)
    for name, alone in compute(METHOD, "2023-07", settings, payments=known, facility_events=events).items():
        assert len(alone)
        expected = whole[name][whole[name].month == "2023-07-01"].reset_index(drop=True)
        pd.testing.assert_frame_equal(alone, expected, check_exact=True, check_dtype=False)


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
