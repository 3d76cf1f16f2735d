"""The report, in headless Chromium, and what Dagster's UI is given."""

import shutil

import dagster as dg
import duckdb
import pytest
from playwright.sync_api import sync_playwright

from pd_pipeline.engine.projects import open_project
from pd_pipeline.methods.registry import METHODS
from pd_pipeline.report.page import write_report

from small_project import publish
from support import cli, query, write_project

QUIET = [
    "--disable-background-networking",
    "--disable-quic",
    "--no-first-run",
    "--disable-component-update",
    "--disable-sync",
]
HOSTILE = "<script>alert(1)</script>$\\x$"


@pytest.fixture(scope="module")
def opened():
    """Opens a report, and fails on a console error, a dialog, a request or a broken picture."""
    if not (program := shutil.which("chromium")):
        pytest.skip("needs chromium on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)

        def open_report(path):
            page, faults = browser.new_page(offline=True), []
            for event in ("console", "pageerror", "dialog"):
                page.on(event, lambda fault: faults.append(fault))
            page.on(
                "request", lambda request: request.url.startswith(("data:", path.as_uri())) or faults.append(request)
            )
            page.goto(path.as_uri())
            assert faults == []
            assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
            return page

        yield open_report


def test_the_demos_report_has_every_part_in_order_and_prints(demo, opened):
    page = opened(demo / "reports/2020-01.html")
    parts = page.eval_on_selector_all("h2", "headings => headings.map(heading => heading.id)")
    assert parts == ["answer", "attention", "changes", "ledger", *METHODS, "backtest", "quality"]
    assert page.locator("img").count() >= 10
    text = page.inner_text("body")
    assert "critical in privatbank-corporate (E_μ 4.28%)" in text
    assert query(demo, "select arg_max(entity_id, edf_1y) from edf where month = '2020-01-01'").iloc[0, 0] in text
    assert page.pdf().startswith(b"%PDF")


@pytest.mark.slow
def test_hostile_names_show_as_text(tmp_path, opened):
    flows = {"operating_cash_flow": 1, "investing_cash_flow": 2, "financing_cash_flow": 3}
    write_project(
        tmp_path,
        "methods = ['segments', 'repayment']",
        entities=[{"entity_id": "<script>", "name": HOSTILE}],
        statements=[{"entity_id": "<script>", "statement_date": "2024-03-31", **flows}],
        portfolio_balances=[
            {"portfolio_id": HOSTILE, "as_of_date": "2024-03-31", "scheduled": 9, "delayed": 1, "written_off": 8}
        ],
    )
    publish(tmp_path)
    cli("report", tmp_path)
    page = opened(tmp_path / "reports/2024-03.html")
    assert page.locator("script").count() == 0
    assert f"{HOSTILE} · <script>" in page.inner_text("body")


def test_the_report_stays_small_with_100_000_entities(demo, tmp_path):
    with duckdb.connect(str(shutil.copy(demo / "warehouse.duckdb", tmp_path))) as db:
        for table in ("pd_summary", "obligor_pd", "ecl", "edf", "segment_ranks", "customer_scores", "pca_ratings"):
            copies = f"select {table}.* replace (entity_id || '/' || range as entity_id) from {table}, range(80)"
            db.execute(f"insert into {table} {copies} where month >= '2019-12-01'")
        assert db.execute("select count(distinct entity_id) from pd_summary").fetchall()[0][0] > 100_000
    write_report(open_project(tmp_path), None)
    assert (tmp_path / "reports/2020-01.html").stat().st_size < 1.1 * (demo / "reports/2020-01.html").stat().st_size


@pytest.mark.parametrize("asset", ["segments", "behaviour", "pca", "repayment", "edf", "summary", "backtest"])
def test_dagster_is_given_figures_a_preview_and_a_plot(demo, asset):
    with dg.DagsterInstance.from_config(str(demo / ".store")) as instance:
        wanted = dg.AssetRecordsFilter(dg.AssetKey(asset), asset_partitions=["2020-01-01"])
        metadata = instance.fetch_materializations(wanted, limit=1).records[0].asset_materialization.metadata
    assert 2 <= len(metadata["preview"].records) <= 5
    assert sum(isinstance(value, dg.IntMetadataValue | dg.FloatMetadataValue) for value in metadata.values()) >= 3
    assert any("data:image/png" in str(value.value) for value in metadata.values())
