"""The time and the peak memory of `pd-pipeline pull`, beside its driver only fetching the same rows.

    BENCHMARK_DB=postgresql://user:password@127.0.0.1/postgres python benchmarks/pull.py [--millions 1]

The rows are synthetic, and made by the query itself: nothing is written to the database. Linux and macOS only.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

QUERY = """select 'C' || lpad((n / 2)::text, 9, '0') as entity_id, 'L' || n as facility_id, :month_end as as_of_date,
    mod(n, 120) as days_past_due, (n * 1.37)::numeric(18, 2) as amount_outstanding, 'term loan' as facility_type,
    (mod(n, 500) * 0.5)::numeric(18, 2) as arrears, 50000.00 as "limit"
from generate_series(1, {rows}) as n"""
FETCH = """import os, sys, psycopg2
cursor = psycopg2.connect(os.environ["BENCHMARK_DB"]).cursor("rows")
cursor.execute(sys.argv[1].replace(":month_end", "date '2024-01-31'"))
while cursor.fetchmany(20_000):
    pass"""


def measure(*arguments: str) -> tuple[float, float]:
    """CPU seconds, and the peak in MB."""
    _, status, usage = os.wait4(subprocess.Popen([sys.executable, *arguments]).pid, 0)
    if status:
        raise SystemExit("The pull failed.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main(root: Path, millions: float) -> None:
    query = QUERY.format(rows=round(millions * 1e6))
    settings = f"[sources.tape]\nfeed = 'delinquency'\nconnection_env = 'BENCHMARK_DB'\nquery = '''{query}'''\n"
    (root / "pd.toml").write_text(settings, encoding="utf-8")
    floor, _ = measure("-c", FETCH, query)
    seconds, peak = measure("-m", "pd_pipeline", "pull", str(root), "--month", "2024-01")
    print(
        f"{millions:g} million rows: {seconds:.1f} CPU s, {seconds / floor:.1f} times the driver's; peak {peak:.0f} MB"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--millions", type=float, default=1)
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), parser.parse_args().millions)
