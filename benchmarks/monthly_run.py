"""The whole run on a synthetic ledger, beside bare DuckDB on the same files.

    python benchmarks/monthly_run.py                           # 1 and 10 million instalments
    python benchmarks/monthly_run.py --millions 100 --cold-only --repeats 1

Every figure is of a command of its own, imports included, and is the median of the repeats. Its memory is the sum of
its processes' peaks, which takes Linux. The ledger is written to a temporary folder.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median

import duckdb

MONTHS = 36
COLD = "cold backfill"
# Two facilities for every other customer. 6% of instalments are 31 to 120 days late, and 0.2% are never paid.
LEDGER = """
copy (
    with drawn as (
        select
            facility,
            (date '2021-01-01' + to_months($month) + to_days((facility % 28)::int))::date as due_date,
            (hash(facility, $month) % 1000)::int as luck,
            100 + hash(facility) % 90000 / 100 as amount
        from range($facilities) as facilities (facility)
    )
    select
        'C' || (facility * 2 // 3) as entity_id,
        'F' || facility as facility_id,
        due_date,
        case when luck >= 2 then due_date + if(luck < 62, 28 + luck * 3 // 2, luck % 7 - 3)::int end as paid_date,
        round(amount, 2) as amount_due,
        case when luck >= 2 then round(amount, 2) end as amount_paid
    from drawn
) to $path
"""
FLOOR = """
import duckdb, sys
duckdb.sql(f"copy (from read_csv('{sys.argv[1]}/inbox/payments/*.csv')) to '{sys.argv[1]}/floor.parquet'")
duckdb.sql(f'''
    with ranked as (
        select facility_id, due_date, case
            when paid_date is null or paid_date - due_date > 90 then 3 when paid_date - due_date > 60 then 4
            when paid_date - due_date > 30 then 5 else 6 end as to_rank
        from '{sys.argv[1]}/floor.parquet'
    ), moves as (select *, lag(to_rank) over (partition by facility_id order by due_date) as from_rank from ranked)
    select date_trunc('month', due_date), from_rank, to_rank, count(*) from moves group by all''').fetchall()
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float


def child_peaks(parent: int) -> dict[str, int]:
    """The most kilobytes that each child has held so far."""
    peaks = {}
    for child in Path(f"/proc/{parent}/task/{parent}/children").read_text().split():
        with suppress(OSError):
            if peak := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{child}/status").read_text()):
                peaks[child] = int(peak[1])
    return peaks


def measure(*arguments: str | Path) -> Cost:
    os.sync()  # No command pays for flushing what the one before wrote.
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    children: dict[str, int] = {}
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        children |= child_peaks(process.pid)
        time.sleep(0.02)
    if ended[1]:
        sys.exit(f"failed: {arguments}")
    return Cost(time.perf_counter() - start, (ended[2].ru_maxrss + sum(children.values())) * 1024 / 1e9)


def write_month(project: Path, month: int, facilities: int) -> None:
    path = project / "inbox" / "payments" / f"{2021 + month // 12}-{month % 12 + 1:02d}.csv"
    path.parent.mkdir(parents=True, exist_ok=True)
    duckdb.execute(LEDGER, {"month": month, "facilities": facilities, "path": str(path)})


def benchmark(project: Path, millions: float, cold_only: bool) -> dict[str, Cost]:
    facilities = round(millions * 27_800)
    for month in range(MONTHS):
        write_month(project, month, facilities)
    (project / "pd.toml").write_text('methods = ["behaviour"]\n')
    run = ("-m", "pd_pipeline", "run", project, "--from", "2021-01", "--to")
    # A shared machine's speed drifts, so the floor is the mean of runs on both sides of the cold one.
    floors = [measure("-c", FLOOR, project) for _ in range(2)]
    cold = measure(*run, "2023-12")
    floors += [measure("-c", FLOOR, project) for _ in range(2)]
    costs = {"floor": Cost(mean(floor.seconds for floor in floors), floors[0].gigabytes), COLD: cold}
    if not cold_only:
        write_month(project, MONTHS, facilities)
        costs["one more month"] = measure(*run, "2024-01")
        costs["nothing changed"] = measure(*run, "2024-01")
        costs["--help"] = measure("-m", "pd_pipeline", "--help")
        costs["sql"] = measure("-m", "pd_pipeline", "sql", project, "select count(*) from transition_counts")
    return costs


def show(millions: float, runs: list[dict[str, Cost]]) -> None:
    print(f"\n{millions:g} million instalments    seconds  × floor   × cold  peak GB   × floor in each repeat")
    for work in runs[0]:
        seconds = median(run[work].seconds for run in runs)
        to_floor, to_cold = ([run[work].seconds / run[base].seconds for run in runs] for base in ("floor", COLD))
        peak = max(run[work].gigabytes for run in runs)
        each = " ".join(f"{ratio:.2f}" for ratio in to_floor)
        print(f"{work:<24}{seconds:9.1f}{median(to_floor):9.2f}{median(to_cold):9.3f}{peak:9.2f}   {each}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--millions", type=float, nargs="+", default=[1, 10], help="the ledgers' sizes")
    parser.add_argument("--cold-only", action="store_true")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    cold = {}
    for millions in options.millions:
        runs = []
        for _ in range(options.repeats):
            with tempfile.TemporaryDirectory() as folder:
                runs.append(benchmark(Path(folder), millions, options.cold_only))
        cold[millions] = median(run[COLD].seconds for run in runs)
        show(millions, runs)
    if len(cold) > 1:
        print(f"\n{max(cold):g} against {min(cold):g} million: {cold[max(cold)] / cold[min(cold)]:.1f} × the time")


if __name__ == "__main__":
    main()
