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

        def open_report(path, width=1280):
            page, faults = browser.new_page(offline=True, viewport={"width": width, "height": 800}), []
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
    book = ["answer", "attention", "provision", "ledger", "changes"]
    assert parts == [*book, "backtest", "quality", *METHODS, "words"]
    assert page.locator("img").count() >= 10
    text = page.inner_text("body")
    assert "critical in privatbank-corporate (E_μ 4.28%)" in text
    assert query(demo, "select arg_max(entity_id, edf_1y) from edf where month = '2020-01-01'").iloc[0, 0] in text
    assert page.pdf().startswith(b"%PDF")


def table_under(page, heading):
    rows = page.locator(f"section:has(h3:text-is('{heading}')) tbody tr")
    return [[cell.strip() for cell in row.locator("td").all_text_contents()] for row in rows.all()]


def whole(text):
    return int(text.replace(",", "").replace("−", "-"))


def test_the_closed_month_names_its_seal_adds_up_and_reads_on_a_phone(demo, opened):
    page = opened(demo / "reports/2019-12.html", width=390)
    assert query(demo, "select seal from audit.closings").seal[0] in page.inner_text("header")
    # The charts' type is 8.5 points, and a picture's own width is in pixels of three quarters of a point.
    sizes = page.evaluate("[...document.images].map(image => 8.5 / 0.75 * image.width / image.naturalWidth)")
    assert min(sizes) > 10
    for column in (1, 2):
        *lines, closing = (whole(row[column]) for row in table_under(page, "How the book moved"))
        assert sum(lines) == closing
    worst = """select max(grade.position - was.position) from obligor_pd as now
        join obligor_pd as before on now.entity_id = before.entity_id and before.month = '2019-11-01'
        join (select distinct grade, position from grades) as grade on now.grade = grade.grade
        join (select distinct grade, position from grades) as was on before.grade = was.grade
        where now.month = '2019-12-01' and now.at_risk"""
    assert int(table_under(page, "Largest downgrades of the final grade")[0][4]) == query(demo, worst).iloc[0, 0]


def test_the_model_document_tests_the_backtests_cohorts_and_has_a_verdict_for_each_model(demo, opened, tmp_path):
    for name in ("warehouse.duckdb", "pd.toml"):
        shutil.copy(demo / name, tmp_path)
    cli("report", tmp_path, "--models")
    page = opened(tmp_path / "reports/models-2020-01.html", width=390)
    verdicts = dict(text.split(": ") for text in page.locator(".verdict h3").all_inner_texts())
    assert set(verdicts) == {"Behaviour", "EDF of banks", "EDF of companies", "PCA", "Segments", "The loss"}
    assert verdicts["PCA"].strip() == "too few defaults to tell"
    tested = "select metric, value from backtest where month = '2020-01-01' and method = 'behaviour'"
    figures = query(demo, tested).set_index("metric").value
    said = page.locator(".verdict", has_text="Behaviour").inner_text()
    assert f"{figures.entities:,.0f} cases in 1 yearly cohort, with {figures.defaults:.0f} defaults" in said
    assert f"accuracy ratio is {figures.accuracy_ratio:.2f}" in said and "challenger ranks" in said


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
        for table in (
            "pd_summary",
            "obligor_pd",
            "packed.ecl",
            "edf",
            "segment_ranks",
            "customer_scores",
            "pca_ratings",
        ):
            copies = f"select own.* replace (entity_id || '/' || range as entity_id) from {table} as own, range(80)"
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
