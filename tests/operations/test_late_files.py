"""A month waits for a monthly file, and somebody hears of it."""

import json
import sys
import threading
from datetime import date
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from pd_pipeline.core.settings.schedule import ScheduleSettings

from small_project import add_settings, plan_of, publish, rows, write_balances
from support import cli, write_project

pytestmark = pytest.mark.slow

JULY = date(2024, 7, 1)


def monthly(months, count=1, **columns):
    """Rows for these months of 2024, in which {day} is a day of the month."""
    return [
        {"entity_id": f"C{n}", **{name: str(text).format(day=f"2024-{m:02d}-28") for name, text in columns.items()}}
        for m in months
        for n in range(count)
    ]


def tape(months):
    return monthly(months, facility_id="L", as_of_date="{day}", days_past_due=0)


def instalments(months, count=1, paid="{day}"):
    return monthly(
        months, count, facility_id="L", due_date="{day}", paid_date=paid, amount_due=9, amount_paid=paid and 9
    )


def statements(months, count):
    flows = dict.fromkeys(["operating_cash_flow", "investing_cash_flow", "financing_cash_flow"], 1)
    return monthly(months, count, statement_date="{day}", **flows)


@pytest.mark.parametrize(
    ("settings", "feeds", "late"),
    [
        ("", {"delinquency": tape([4, 5, 6])}, ["delinquency"]),
        ("", {"delinquency": tape([5, 6])}, []),
        ("", {"delinquency": tape([3, 4, 5, 6, 8])}, []),
        ("[schedule]\noptional_feeds = ['delinquency']", {"delinquency": tape([4, 5, 6])}, []),
        ("", {"delinquency": tape([7]), "defaults": monthly(range(1, 7), default_date="{day}")}, []),
        ("", {"payments": instalments(range(1, 7))}, ["payments"]),
        ("", {"payments": instalments([3, 4, 5], paid="")}, []),
        ("", {"payments": instalments(range(1, 7), 10) + instalments([7, 8], 10, paid="")}, ["payments"]),
        ("", {"payments": instalments(range(1, 7)) + instalments([7, 8], paid="")}, []),
        ("", {"statements": statements(range(1, 7), 3)}, ["statements"]),
        ("statement_lag_days = 60", {"statements": statements(range(1, 7), 3)}, []),
        ("", {"statements": statements([3, 6], 9) + statements([1, 2, 4, 5], 1)}, []),
    ],
)
def test_which_feeds_july_waits_for(tmp_path, settings, feeds, late):
    plan = plan_of(write_project(tmp_path, settings, **feeds))
    assert [monthly.feed for monthly in plan.late(JULY, by_name=True)] == late


def test_a_month_without_its_file_is_refused_then_marked_then_mended(tiny):
    before = (tiny / "warehouse.duckdb").read_bytes()
    message = cli("run", tiny, "--month", "2024-05", expect=2).stderr
    assert all(part in message for part in ("portfolio_balances", "2024-04-28", "--allow-incomplete"))
    assert (tiny / "warehouse.duckdb").read_bytes() == before

    assert "Incomplete: 2024-05" in cli("run", tiny, "--month", "2024-05", "--allow-incomplete").stderr
    marked = "select month(month), incomplete from audit.months where incomplete is not null"
    assert rows(tiny, marked) == [[5, "portfolio_balances"]]
    reach = "select feed, last_date::varchar, is_monthly, missing_months from audit.feeds"
    assert rows(tiny, reach) == [["portfolio_balances", "2024-04-28", True, "2024-05"]]

    write_balances(tiny, "2024-05")
    write_balances(tiny, "2024-07")
    cli("run", tiny)
    assert rows(tiny, marked) == [[6, "portfolio_balances"]], "a gap in the past is marked, and stops nothing"


@pytest.fixture
def today(monkeypatch):
    return lambda *day: monkeypatch.setattr(ScheduleSettings, "today", lambda self: date(*day))


def test_status_tells_a_monitor_of_overdue_months_and_failed_runs(tiny, today):
    today(2024, 6, 6)
    assert cli("status", tiny).stdout.endswith("OK\n")
    today(2024, 6, 7)
    assert "2024-05 is overdue. The data for 2024-05 is incomplete" in cli("status", tiny, expect=1).stdout
    write_balances(tiny, "2024-05", delayed="much")
    cli("run", tiny, expect=2)
    assert "the last run failed" in cli("status", tiny, expect=1).stdout
    write_balances(tiny, "2024-05")
    publish(tiny)
    cli("status", tiny)
    (tiny / ".store/locks/run-killed").touch()
    assert "killed" in cli("status", tiny, expect=1).stdout


def test_a_command_is_told_once_of_each_failure_and_overdue_month(tiny, today):
    script = "import sys; open('told.txt', 'a').write(sys.stdin.read() + '---')"
    add_settings(tiny, f"[notify]\ncommand = {json.dumps([sys.executable, '-c', script])}")
    today(2024, 6, 20)
    cli("run", tiny)
    cli("run", tiny)
    write_balances(tiny, "2024-05", delayed="much")
    cli("run", tiny, expect=2)
    add_settings(tiny, "[no_such_section]")
    cli("run", tiny, expect=2)
    overdue, bad_file, bad_settings, _ = (tiny / "told.txt").read_text().split("---")
    assert "2024-05 is overdue" in overdue
    assert "2024-05.csv" in bad_file
    assert "no_such_section" in bad_settings


def test_a_webhook_gets_the_failure_and_its_address_stays_out_of_the_audit(tiny, monkeypatch):
    received = []

    class Hook(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(500 if len(received) > 1 else 200)
            self.end_headers()

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Hook) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        add_settings(tiny, f'[notify]\nwebhook = "http://127.0.0.1:{server.server_port}/hidden-token"')
        cli("run", tiny, "--month", "2024-05", expect=2)
        assert "The webhook under [notify] failed" in cli("run", tiny, "--month", "2024-05", expect=2).stderr
        server.shutdown()
    assert received[0]["event"] == "failed"
    assert "2024-04-28" in received[0]["text"]
    assert "hidden-token" not in (tiny / ".store/audit/runs.jsonl").read_text()
