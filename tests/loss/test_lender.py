"""A small lender's book, from its files to the report, the workbook and `explain`."""

import re
import shutil

import duckdb
import openpyxl
import pandas as pd
import pytest

from pd_pipeline.report import workbook

from small_project import publish
from support import cli, query, write_project

pytestmark = pytest.mark.slow

NAME = "=HYPERLINK(A1) <b>"


@pytest.fixture(scope="module")
def lender(tmp_path_factory):
    """007 has the worked example's loan. `gone` is written off, and `unrated` is a bank without statements."""
    days = {"007": [0, 0, 45], "good": [0, 0, 0], "late": [15, 45, 75], "bad": [45, 75, 105], "gone": [120]}
    tape = [
        {"entity_id": entity, "facility_id": "L", "as_of_date": end, "days_past_due": late, "amount_outstanding": 1e6}
        for entity, history in days.items()
        for end, late in zip(pd.date_range("2024-01-31", periods=3, freq="ME"), history, strict=False)
    ]
    root = write_project(
        tmp_path_factory.mktemp("lender"),
        "methods = ['behaviour']",
        delinquency=tape,
        entities=[{"entity_id": "007", "name": NAME}],
        facilities="entity_id,facility_id,maturity_date,interest_rate\n007,L,2027-03-31,0.1",
        facility_events="entity_id,facility_id,event_date,event,amount\ngone,L,2024-02-10,write_off,1000000",
        exposures="entity_id,facility_id,as_of_date,amount_outstanding\nunrated,deposit,2024-03-31,5000",
        overrides="entity_id,from_date,pd,reason,author\n007,2024-01-01,0.02,The parent guarantees it,head of risk",
    )
    publish(root)
    cli("report", root)
    return root


def test_every_open_facility_has_a_loss_by_its_final_pd_and_a_written_off_one_has_none(lender):
    rows = query(
        lender,
        "select * exclude (pd), expected_loss.pd from expected_loss join ecl using (month, entity_id) "
        "where month = '2024-03-01'",
    ).set_index("entity_id")
    assert set(rows.index) == {"007", "good", "late", "bad", "unrated"}
    assert rows.stage[["unrated", "007", "late", "bad"]].tolist() == [1, 2, 2, 3]
    assert rows.loc["007", ["expected_loss", "ecl"]].tolist() == pytest.approx([9000, 22958.21], abs=0.005)
    assert rows.pd["good"] < rows.pd["late"] < rows.pd["bad"] == 1
    assert query(lender, "from ecl_movements order by month").write_offs.tolist() == [0, -450_000, 0]


def test_the_report_opens_with_the_provision_and_says_what_it_leaves_out(lender):
    page = (lender / "reports/2024-03.html").read_text()
    opening = page[: page.index('id="attention"')]
    provision = query(lender, "select sum(ecl) from ecl where month = '2024-03-01'").iloc[0, 0]
    assert all(text in opening for text in ("4,005,000", f"{provision:,.0f}", "The parent guarantees it", "&lt;b&gt;"))
    assert "and no provision: 1. Their exposure is 5,000" in page
    assert "1 entity defaulted this month: bad" in page
    assert re.search(r"delinquency</td><td[^>]*>2024-03-31", page)


def test_an_earlier_month_shows_nothing_later_and_an_unpublished_one_is_refused(lender):
    cli("report", lender, "--month", "2024-01")
    assert "1 entity defaulted this month: gone." in (lender / "reports/2024-01.html").read_text()
    assert "2024-01 to 2024-03" in cli("report", lender, "--month", "2021-01", expect=2).stderr


def test_explain_opens_with_the_final_pd_and_its_history(lender):
    text = cli("explain", lender, "007").stdout
    assert "Final PD 2.00%, grade BB-, by an override that holds until 2024-12-31" in text.splitlines()[1]
    assert "head of risk: The parent guarantees it (inbox/overrides/overrides.csv, line 2)" in text
    assert re.search(r"2024-02 +2.00% +BB- +Override .* 8,552", text)
    assert "No final PD: no method scores it" in cli("explain", lender, "unrated").stdout


def test_the_workbook_keeps_text_as_text_and_loses_no_row_of_a_long_sheet(lender, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 4)
    (lender / "reports/2024-03.xlsx").unlink()
    cli("report", lender)
    book = openpyxl.load_workbook(lender / "reports/2024-03.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["Obligors"][2][:3]] == [
        ("007", "s"),
        (NAME, "s"),
        (0.02, "n"),
    ]
    sheets = pd.read_excel(lender / "reports/2024-03.xlsx", None, engine="calamine")
    facilities = pd.concat([sheets["Facilities"], sheets["Facilities 2"]])
    assert len(facilities) == 5
    assert facilities.ecl.sum() == pytest.approx(sheets["Movements"].closing.sum())


def test_a_warehouse_without_the_newer_tables_can_still_be_reported(lender, tmp_path):
    with duckdb.connect(str(shutil.copy(lender / "warehouse.duckdb", tmp_path))) as db:
        db.execute("drop table obligor_pd; drop view ecl; alter table pd_summary drop at_risk")
    cli("report", tmp_path)
    assert "Riskiest by each method" in (tmp_path / "reports/2024-03.html").read_text()
    assert "calibrated PD" in cli("explain", tmp_path, "late").stdout


def test_the_movement_starts_from_the_provision_that_was_signed(lender, tmp_path):
    project = shutil.copytree(lender, tmp_path / "project")
    signed = query(project, "select sum(ecl) from ecl where month = '2024-02-01'").iloc[0, 0]
    cli("close", project, "--month", "2024-02", "--by", "head of finance")
    (project / "pd.toml").write_text("methods = ['behaviour']\ncapital.lgd = 0.9")
    publish(project)
    moved = query(project, "from ecl_movements where month = '2024-03-01'").iloc[0]
    assert moved.opening == pytest.approx(signed)
    assert moved.closing == pytest.approx(
        2 * query(lender, "select sum(ecl) from ecl where month = '2024-03-01'").iloc[0, 0]
    )
    assert "closed by head of finance" in cli("explain", project, "007", "--month", "2024-02").stdout
    cli("report", project)
    page = (project / "reports/2024-03.html").read_text()
    assert all(text in page for text in ("End of February, as signed", "other figures for 2024-02", "head of finance"))


def test_a_pinned_model_is_shown_beside_its_challenger(lender, tmp_path):
    project = shutil.copytree(lender, tmp_path / "project")
    (project / "pd.toml").write_text("methods = ['behaviour']\nbehaviour.pinned_model = '2024-01'")
    publish(project)
    (row,) = query(project, "from behaviour_challenger where month = '2024-03-01' and entity_id = 'good'").itertuples()
    assert query(project, "from obligor_pd where month = '2024-03-01' and entity_id = 'good'").pd[0] == row.pd
    assert row.challenger_pd != row.pd
    assert f"The newest fit, {row.challenger_model_id}, would give" in cli("explain", project, "good").stdout
    cli("report", project)
    assert row.challenger_model_id in (project / "reports/2024-03.html").read_text()
