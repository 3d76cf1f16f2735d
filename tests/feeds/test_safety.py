"""Files that are incomplete or past the limits are refused whole, and names stay text."""

import gzip
import sys

import pytest
from feeds.inbox import loaded, write
from feeds.samples import FORMS, archive, samples

ASSETS = "entity_id,statement_date,total_assets\n"
ROW = "A,2024-03-31,1\n"
LENIENT = "[feeds.statements]\nmax_rejected_share = 1"


def half_of(form):
    names, rows = samples("utf-8")["statements"]
    content = FORMS[form].save(names.split(), rows)
    return content[: len(content) // 2]


REFUSED = {
    "row.csv": (lambda: f"{ASSETS}{ROW}B,2024-0", "cut off"),
    "quote.csv": (lambda: f'{ASSETS}{ROW}"B,2024-03-31,1\n', "never closes"),
    "half.csv.gz": (lambda: half_of("packed serials"), "cut off"),
    "half.xlsx": (lambda: half_of("xlsx"), "cut off"),
    "half.xls": (lambda: half_of("xls"), "cut off"),
    "half.parquet": (lambda: half_of("parquet"), "cut off"),
    "upload.csv.part": (lambda: ASSETS, "still being written"),
    "long.csv": (lambda: f"{ASSETS}{'A' * 1_100_000},2024-03-31,1\n", "limit"),
    "wide.csv": (lambda: ASSETS.strip() + "".join(f",c{n}" for n in range(5_000)) + "\n", "limit is 5,000"),
    "bomb.csv.gz": (lambda: gzip.compress((ASSETS + ROW * 6_000_000).encode()), "times its size"),
    "half.zip": (lambda: archive({"a.csv": ASSETS + ROW})[:60], "cut off"),
    "bomb.zip": (lambda: archive({"a.csv": ASSETS + ROW * 6_000_000}), "times its size"),
    "half.json": (lambda: '[{"entity_id": "A", "statement_', "cut off"),
    "page.xls": (lambda: "<html><table></table></html>", "web page"),
    "twice.csv": (lambda: f"{ASSETS.strip()},Total Assets\nA,2024-03-31,1,2\n", "Rename one"),
    "other.csv": (lambda: f"entity,statement_date\n{ROW}", "lacks entity_id"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_the_file_is_refused_whatever_share_may_be_rejected(tmp_path, name):
    content, cause = REFUSED[name]
    refusal = loaded(tmp_path, {f"statements/{name}": content()}, LENIENT).refusal
    assert name in refusal
    assert cause in refusal


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells whether a file is open for writing")
def test_a_file_is_refused_while_a_program_has_it_open_for_writing(tmp_path):
    with (write(tmp_path, {"statements/a.csv": ASSETS + ROW}) / "inbox/statements/a.csv").open("a"):
        assert "open for writing" in loaded(tmp_path, {}).refusal
    assert loaded(tmp_path, {}).column("statements", "entity_id") == ["A"]


def test_a_file_that_grows_while_it_is_read_is_refused(tmp_path, monkeypatch):
    path = write(tmp_path, {"statements/a.csv": ASSETS + ROW}) / "inbox/statements/a.csv"
    monkeypatch.setattr("pd_pipeline.feeds.inbox.QUIET_SECONDS", 600)
    monkeypatch.setattr("pd_pipeline.feeds.inbox.time.sleep", lambda seconds: path.write_text(ASSETS + ROW * 2))
    assert "still being written" in loaded(tmp_path, {}).refusal


def test_names_with_quotes_globs_and_sql_stay_text(tmp_path):
    entity = "x'); drop table cells; --"
    header = 'entity_id,statement_date,"a""; drop table b; --",select,$1\n'
    files = {
        "statements/[a]'*?.csv": f"{header}{entity},2024-03-31,1,2,3\n",
        "statements/a'bc.csv": f"{ASSETS}{ROW}",
    }
    assert loaded(tmp_path, files).rows("statements", 'entity_id, a_drop_table_b, "select", "1", source_file') == [
        (entity, 1, 2, 3, "inbox/statements/[a]'*?.csv"),
        ("A", None, None, None, "inbox/statements/a'bc.csv"),
    ]
