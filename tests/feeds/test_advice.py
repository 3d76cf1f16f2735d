"""What `check` proposes has been tried on the file, and what one file does to another's figures is said."""

from datetime import date

import pytest
from feeds.inbox import loaded
from feeds.samples import workbook

from support import cli

STATEMENTS = ["entity_id", "statement_date", "total_assets"]


def test_advice_that_leads_to_a_further_setting_comes_with_it(tmp_path):
    files = {"statements/s.csv": "Bank code,Year,Assets\n1,FY2022,900\n1,FY2023,1000\n"}
    advice = loaded(tmp_path, files).advice
    assert "# Tried: 2 rows would load." in advice
    assert loaded(tmp_path, {}, advice).column("statements", "total_assets") == [900, 1000]


def test_a_column_is_not_guessed_by_its_name_against_its_cells(tmp_path):
    files = {"receipts/r.csv": "Receipt,Customer,Received on,Amount\nR1,A,2024-01-14,100\n"}
    assert loaded(tmp_path, {}, loaded(tmp_path, files).advice).column("receipts", "amount_paid") == [100]


def test_advice_that_does_not_read_the_file_is_taken_back(tmp_path):
    rows = "".join(f"A,L,2024-01-31,{days}\n" for days in range(8))
    refused = loaded(tmp_path, {"delinquency/d.csv": f"Customer,Loan,Month,DPD\n{rows}"})
    assert ("We have found no settings" in refused.refusal, refused.advice) == (True, "")


def test_a_file_with_receipts_is_never_advised_to_have_none(tmp_path):
    files = {"payments/p.csv": "client,loan,duedate,amount,principal_paid\n1,11,2024-01-15,100,100\n"}
    advice = loaded(tmp_path, files).advice
    assert ("constants" in advice, "Not tried" in advice) == (False, True)


def test_sheets_that_overwrite_each_other_are_not_advised_and_are_told_of(tmp_path):
    sheets = {name: [STATEMENTS, ["A", "2023-12-31", total]] for name, total in (("All", 1000), ("Foreign", 150))}
    files = {"statements/s.xlsx": workbook(sheets)}
    refusal = loaded(tmp_path, files).refusal
    assert ("different total_assets" in refusal, "sheet = [" in refusal) == (True, False)
    problems = loaded(tmp_path, files, "[feeds.statements]\nsheet = ['All', 'Foreign']").problems
    assert "s.xlsx/Foreign, line 2: A: 150.0, was 1000.0 in inbox/statements/s.xlsx/All" in problems


@pytest.mark.parametrize("others", [{}, {"facilities/first.csv": "entity_id,facility_id\nb,L2\n"}])
def test_lists_with_dates_in_their_names_are_advised_to_be_dated(tmp_path, others):
    files = {f"facilities/loans_2024_0{n}.csv": f"entity_id,facility_id,lgd\na,L1,0.{n}\n" for n in (1, 2)}
    dated = loaded(tmp_path, {}, loaded(tmp_path, files | others).advice)
    assert dated.rows("facilities", "valid_from, lgd")[-2:] == [(date(2024, 1, 31), 0.1), (date(2024, 2, 29), 0.2)]
    assert not dated.advice


@pytest.mark.parametrize("feed", ["delinquency", "payments"])
def test_what_init_writes_blocks_no_setting(tmp_path, feed):
    cli("init", tmp_path)
    with (tmp_path / "pd.toml").open("a") as settings:
        settings.write(f"[feeds.{feed}]\nheader = false\nfrom_file_name = {{ entity_id = '[0-9]+' }}\n")
    assert "The inbox is valid" in cli("check", tmp_path).stdout
