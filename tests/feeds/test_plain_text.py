"""The short cut for machine-written text must give what the general reader gives, or leave the file to it."""

import duckdb
import pytest
from feeds.inbox import write

from pd_pipeline.engine.projects import open_project
from pd_pipeline.feeds.formats import text_files
from pd_pipeline.feeds.loader import load_feed

HEADER = "entity_id,facility_id,due_date,paid_date,amount_due,amount_paid,funded\n"
ROWS = (
    "A,007,2024-01-05,2024-01-07,100.5,100.5,true\nB,F 2,2024-01-31,,20,,FALSE\nCé1,F3,2024-02-29,2024-02-01,1.234,1,\n"
)
PLAIN = {
    "as it is": HEADER + ROWS,
    "Windows line ends": (HEADER + ROWS).replace("\n", "\r\n"),
    "tabs": (HEADER + ROWS).replace(",", "\t"),
    "a byte order mark": "\ufeff" + HEADER + ROWS,
    "a title": "Payments of January\n" + HEADER + ROWS,
    "no last line end": HEADER + ROWS.rstrip(),
    "quotes": HEADER + ROWS + '"D","F4","2024-01-05","","7","",""\n',
    "a repeated row": HEADER + ROWS + "B,F 2,2024-01-31,,20,,FALSE\n",
    "two rows that disagree": HEADER + ROWS + "B,F 2,2024-01-31,,21.50,,FALSE\n",
    "two receipts on a day": HEADER + ROWS + "A,007,2024-01-05,2024-01-07,100.5,3,true\n",
    "long decimals": HEADER + ROWS + "D,F4,2024-01-05,2024-01-05,0.1000000000000000055511,999999999999999.3,True\n",
    "a column that is not read": HEADER.replace("\n", ",\n") + ROWS.replace("\n", ",\n"),
    "a reversal": HEADER + ROWS + "D,F4,2024-01-05,2024-01-09,7,-7.00,\n",
}
NOT_PLAIN = {
    "a point that may separate thousands": HEADER + "A,F1,2024-01-05,,1.234,,\n",
    "an id that means none": HEADER + ROWS + "NULL,F4,2024-01-05,,7,,\nn/a,F5,2024-01-05,,7,,\n",
    "no id": HEADER + ROWS + ",F4,2024-01-05,,7,,\n",
    "spaces around an id": HEADER + ROWS + " D ,F4,2024-01-05,,7,,\n",
    "30 February": HEADER + ROWS + "D,F4,2024-02-30,,7,,\n",
    "a date that stands for none": HEADER + ROWS + "D,F4,2024-01-05,9999-12-31,7,,\nE,F5,2024-01-05,1900-01-01,7,,\n",
    "an id that means none, not last": HEADER + "NULL,F4,2024-01-05,,7,,\n" + ROWS,
    "a total": HEADER + ROWS + "Total,all,2024-02-29,,121.734,101.5,\n",
    "a blank line": HEADER + "\n" + ROWS,
    "the header again": HEADER + ROWS + HEADER,
    "a short row": HEADER + ROWS + "D,F4,2024-01-05\n",
    "an exponent": HEADER + ROWS + "D,F4,2024-01-05,,1e3,,\n",
}


def outcome(root, text):
    """The load, and every row that was stored or left out."""
    project = open_project(write(root, {"payments/a.csv": text}))
    load = load_feed(project, "payments", lambda message: None)
    stored = sorted(project.store.glob("feeds/payments/*/*.parquet"))
    return load, [duckdb.execute("from read_parquet(?) order by all", [str(path)]).fetchall() for path in stored]


@pytest.mark.parametrize("case", PLAIN | NOT_PLAIN)
def test_the_short_cut_changes_nothing(tmp_path, monkeypatch, case):
    text, read_plain, taken = (PLAIN | NOT_PLAIN)[case], text_files.read_plain, []
    monkeypatch.setattr(text_files, "read_plain", lambda *given: taken.append(read_plain(*given)) or taken[-1])
    quick = outcome(tmp_path / "quick", text)
    assert set(taken) == {True} if case in PLAIN else not any(taken)
    monkeypatch.setattr(text_files, "read_plain", lambda *given: False)
    assert quick == outcome(tmp_path / "general", text)
