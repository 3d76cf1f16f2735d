"""Small books on which days late, exposure or PD were once wrong, from their files to their results."""

from pathlib import Path

import pytest
from feeds.inbox import loaded

from pd_pipeline.engine.backfill import Backfill, StoredHistory
from pd_pipeline.engine.plan import Plan
from pd_pipeline.engine.stages import owner_of

from support import months_of

pytestmark = pytest.mark.slow

FOLDERS = [Path(__file__).with_name("cases"), Path(__file__).parents[1] / "feeds/cases"]
SNAPSHOTS = "[feeds.payments]\nsnapshots = true"


@pytest.fixture
def run(tmp_path):
    """Gives a function from a case and its months to one that selects from a table."""

    def results(case, months, settings="", moved=None):
        (folder,) = [own / case for own in FOLDERS if (own / case).exists()]
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.glob("*/*")}
        files = {(moved or {}).get(name, name): text for name, text in files.items()}
        inputs = loaded(tmp_path, files, settings).inputs
        assert not inputs.blocked, inputs.problems()
        backfill, wanted = Backfill(Plan(inputs), "test", lambda message: None), months_of(months)

        def select(columns, table, where="true"):
            rows = StoredHistory(backfill, owner_of(table), wanted[0]).table(table, wanted)
            with inputs.connect() as db:
                return db.execute(f"select {columns} from ({rows}) where {where} order by all").fetchall()

        return select

    return results


@pytest.mark.parametrize(
    ("case", "settings", "balance", "delayed", "e_mu"),
    [
        ("bounced-receipt-survives", SNAPSHOTS, 1000, 100, 0.5),
        ("paid-to-date-double-counted", SNAPSHOTS, 930, 30, 0.76923),
        ("reversal-negative-receipt", "", 1000, 100, 0.5),
    ],
)
def test_money_that_never_came_leaves_the_borrower_in_default(run, case, settings, balance, delayed, e_mu):
    select = run(case, "2024-05", settings)
    assert select("days_past_due, in_default, balance", "facility_status", "entity_id = 'A'") == [(137, True, balance)]
    assert select("distinct update_rank, days_late", "credit_updates", "entity_id = 'A'") == [(3, 137)]
    assert select("delayed, round(e_mu, 5)", "e_mu") == [(delayed, e_mu)]


@pytest.mark.parametrize(
    ("case", "month", "settings", "delayed"),
    [
        ("overpayment-not-carried", "2024-06", "", 0),
        ("reschedule-ghost-instalments", "2024-06", SNAPSHOTS, 0),
        ("two-equal-receipts-one-day", "2024-05", "", 0),
        ("immaterial-arrears-default", "2024-05", "", 0.4),
    ],
)
def test_a_borrower_that_has_paid_is_not_late(run, case, month, settings, delayed):
    select = run(case, month, settings)
    assert select("days_past_due, in_default", "customer_status", "entity_id = 'A'") == [(0, False)]
    assert select("distinct update_rank, days_late", "credit_updates", "entity_id = 'A'") == [(6, 0)]
    assert select("delayed", "e_mu") == [(delayed,)]


def test_nothing_falls_late_after_a_snapshot(run):
    select = run("future-schedule-mass-default", "2026-06:2026-10", SNAPSHOTS)
    assert select("distinct days_past_due, in_default, balance", "facility_status") == [(0, False, 600)]


def test_a_prepaid_loan_ends(run):
    select = run("prepaid-loan-defaults", "2024-01:2024-06")
    assert select("max(month(month))", "credit_updates", "entity_id = 'A'") == [(2,)]
    assert select("bool_or(is_credit_event)", "credit_updates") == [(False,)]
    assert select("bool_or(in_default)", "customer_status") == [(False,)]
    assert select("distinct delayed, e_mu", "e_mu") == [(0, 1)]


def test_the_parts_of_an_instalment_add_up(run):
    select = run("principal-and-interest-rows", "2024-04", "[feeds.payments]\nadd_up_parts = true")
    assert select("days_past_due, arrears, in_default", "facility_status") == [(106, 1000, True)]


def test_a_part_payment_without_a_date_counts(run):
    settings = """[feeds.payments]\nquery = '''
        select client_id as entity_id, loan_id as facility_id, duedate as due_date,
            obligations_met_on_date as paid_date,
            parse_number(principal_amount) + parse_number(interest_amount) as amount_due,
            parse_number(principal_completed_derived) + parse_number(interest_completed_derived) as amount_paid
        from cells'''"""
    select = run("schedule-part-paid-no-date", "2024-02", settings)
    assert select("scheduled, delayed, round(e_mu, 5)", "e_mu") == [(110, 10, 0.91667)]


def test_receipts_in_a_file_of_their_own_pay_their_invoices(run):
    settings = """
        [feeds.payments]
        columns = { entity_id = "customer", facility_id = "invoice", due_date = "due", amount_due = "amount" }
        constants = { paid_date = "", amount_paid = 0 }
        [feeds.receipts.columns]
        entity_id = "customer"
        facility_id = "invoice"
        paid_date = "received_on"
        amount_paid = "received"
    """
    select = run("receipts-in-separate-file", "2024-01:2024-03", settings, {"payments/receipts.csv": "receipts/r.csv"})
    assert select("facility_id, days_late, is_credit_event", "credit_updates", "level = 'facility'") == [
        ("I1", 0, False),
        ("I2", 11, False),
        ("I2", 40, True),
        ("I2", 45, False),
    ]


def test_a_loan_between_instalments_is_an_exposure(run):
    select = run("ead-misses-loans-between-instalments", "2024-05")
    assert select("facility_id, ead", "expected_loss") == [("LG", 700), ("LQ", 90_000)]


def test_a_paid_invoice_is_no_exposure(run):
    assert run("paid-invoice-has-expected-loss", "2024-03")("facility_id, ead", "expected_loss") == [("I3", 50)]


def test_a_written_off_loan_is_not_provisioned_again(run):
    select = run("written-off-loan-provisioned-again", "2024-08")
    assert select("facility_id", "expected_loss") == select("facility_id", "ecl") == [("LG",)]


def test_a_relapse_during_probation_is_the_same_default(run):
    select = run("cure-without-probation", "2024-01:2024-09")
    defaults = select("month(month), month(default_date)", "customer_status", "in_default")
    assert defaults == [(m, 4) for m in range(4, 10)]


def test_closed_loans_are_in_no_cohort(run):
    select = run("closed-loans-dilute-pd", "2024-01")
    where = "method = 'behaviour' and metric in ('entities', 'defaults')"
    assert select("metric, value", "backtest", where) == [("defaults", 1), ("entities", 2)]


def test_a_late_borrower_is_riskier_than_prompt_ones(run):
    pds = dict(run("same-pd-for-late-and-current", "2024-03")("entity_id, calibrated_pd", "pd_summary"))
    assert pds["LATE"] > 0.5 > 1 / 5 > max(pds["G0"], pds["G1"], pds["G2"])  # One of the five has defaulted.


def test_a_scorecard_can_use_days_late(run):
    settings = "[behaviour.scorecards.default.days_late]\nbuckets = [{ up_to = 30, points = 100 }, { points = 0 }]"
    select = run("scorecard-cannot-use-days-late", "2024-02", settings)
    assert select("entity_id, score", "customer_scores") == [("A", 0), ("G", 100)]


def test_interest_that_has_not_fallen_due_is_no_exposure(run):
    assert run("unearned-interest", "2023-03")("round(ead)", "expected_loss") == [(99_566,)]


@pytest.mark.parametrize(("settings", "first_default"), [("", 4), ('ledger.default_clock = "eba"', 7)])
def test_a_large_loan_with_small_instalments_is_late_from_the_first(run, settings, first_default):
    select = run("small-instalments-late", "2023-01:2023-07", settings)
    assert select("days_past_due", "facility_status", "entity_id = 'ada'")[:3] == [(16,), (44,), (75,)]
    assert select("min(month(month))", "customer_status", "in_default") == [(first_default,)]


def test_a_credit_note_settles_an_invoice_and_is_no_cash(run):
    select = run("credit-note", "2023-01:2023-06")
    assert select("facility_id", "facility_status") == select("entity_id", "customer_status", "in_default") == []
    assert select("max(days_late)", "instalments") == [(5,)]
    assert select("sum(amount), sum(credited)", "payment_delays", "paid_date < '2023-02-01'") == [(1000, 200)]
