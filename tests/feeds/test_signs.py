"""Values below 0 that are no mistake: credit notes, and days until the next due date."""

from feeds.inbox import loaded

PAYMENTS = "entity_id,facility_id,due_date,paid_date,amount_due,amount_paid\n"
TAPE = "entity_id,facility_id,as_of_date,days_past_due,amount_outstanding\n"


def test_credit_notes_stay_apart_from_the_invoice_of_their_day_and_add_up(tmp_path):
    lines = ["2023-01-20,,1000,", "2023-01-20,,-200,", "2023-01-20,,-50,", "2023-01-25,,-30,"]
    inbox = loaded(tmp_path, {"payments/p.csv": PAYMENTS + "".join(f"shop,INV-1,{line}\n" for line in lines)})
    assert inbox.rows("payments", "day(due_date), amount_due") == [(20, 1000), (20, -250), (25, -30)]
    assert "error" not in inbox.problems


def test_a_credit_note_that_is_refunded_in_parts_counts_once(tmp_path):
    rows = "shop,INV-1,2023-01-20,2023-01-21,-200,-120\nshop,INV-1,2023-01-20,2023-01-22,-200,-80\n"
    inbox = loaded(tmp_path, {"payments/p.csv": PAYMENTS + rows})
    assert inbox.rows("payments", "amount_due, amount_paid") == [(-200, -120), (-200, -80)]


def test_a_credit_note_in_a_later_file_does_not_replace_its_invoice(tmp_path):
    files = {f"payments/{n}.csv": f"{PAYMENTS}shop,INV-1,2023-01-20,,{due},\n" for n, due in enumerate((1000, -200))}
    assert loaded(tmp_path, files).column("payments", "amount_due") == [1000, -200]


def test_negative_days_past_due_are_0_with_one_warning_for_all_files(tmp_path):
    rows = "ada,L1,2023-0{0}-28,-12,1000\nbo,L2,2023-0{0}-28,18,1000\ncy,L3,2023-0{0}-28,-3,1000\n"
    inbox = loaded(tmp_path, {f"delinquency/{month}.csv": TAPE + rows.format(month) for month in (1, 2, 3)})
    assert inbox.column("delinquency", "days_past_due") == [0, 18, 0] * 3
    assert inbox.problems.count("warning") == 1
    assert "and 2 more files" in inbox.problems
    assert "(6 rows)\n    line 2: -12" in inbox.problems


def test_a_status_code_below_0_is_not_turned_into_negative_days(tmp_path):
    files = {"delinquency/d.csv": TAPE + "ada,L1,2023-01-31,-2,1000\nbo,L2,2023-01-31,2,1000\n"}
    inbox = loaded(tmp_path, files, "[feeds.delinquency]\narrears_in_months = true")
    assert inbox.column("delinquency", "days_past_due") == [0, 60]
    assert "line 2: -2\n" in inbox.problems + "\n"
