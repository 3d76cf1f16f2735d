"""The whole run, side by side with release 4fa7131: cold, with one more month, and with nothing changed.

    python benchmarks/monthly_run.py                        # ledgers of 1 and 10 million instalments
    python benchmarks/monthly_run.py --millions 10 --expected-loss --balances --repeats 1
    python benchmarks/monthly_run.py --millions --project path/to/privatbank

Every figure is of a command of its own, imports included, and is the median of the repeats. The two releases take
turns, since a shared machine's speed drifts. Memory is the sum of a command's processes' peaks, which takes Linux.
The release is taken from the checkout's history, and the projects are written to a temporary folder.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import duckdb
from tabulate import tabulate

CHECKOUT = Path(__file__).parents[1]
MONTHS = 36
COLD = "cold"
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
        {balance}
    from drawn
) to $path
"""
# Every loan runs for five years, so all of them are open at each month's end.
BALANCE = ", round(amount * (59 - $month), 2) as amount_outstanding"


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


def measure(code: Path, project: Path, *months: str) -> Cost:
    os.sync()  # No command pays for flushing what the one before wrote.
    start = time.perf_counter()
    with tempfile.TemporaryFile() as log:
        command = [sys.executable, "-m", "pd_pipeline", "run", project, *months]
        process = subprocess.Popen(
            command, stdout=log, stderr=log, cwd=code, env=os.environ | {"PYTHONPATH": str(code)}
        )
        children: dict[str, int] = {}
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            children |= child_peaks(process.pid)
            time.sleep(0.02)
        if ended[1]:
            log.seek(0)
            sys.exit(f"The run in {code} failed:\n{log.read().decode()[-2000:]}")
    return Cost(time.perf_counter() - start, (ended[2].ru_maxrss + sum(children.values())) * 1024 / 1e9)


def lay_out(commit: str, folder: Path) -> Path:
    """A commit's package, compiled, as it would be installed. "." is the checkout as it is now."""
    folder.mkdir()
    if commit == ".":
        for name in ("pd_pipeline", "assets", "sql", "expectations"):
            shutil.copytree(CHECKOUT / name, folder / name)
    else:
        archive = subprocess.run(["git", "archive", commit], cwd=CHECKOUT, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    for name in ("assets", "sql", "expectations"):
        (folder / name).rename(folder / "pd_pipeline" / name)
    subprocess.run([sys.executable, "-m", "compileall", "-q", folder / "pd_pipeline"], check=True)
    return folder


def write_month(project: Path, month: int, facilities: int, balances: bool = False) -> None:
    path = project / "inbox" / "payments" / f"{2021 + month // 12}-{month % 12 + 1:02d}.csv"
    path.parent.mkdir(parents=True, exist_ok=True)
    query = LEDGER.format(balance=BALANCE if balances else "")
    duckdb.execute(query, {"month": month, "facilities": facilities, "path": str(path)})


def run_ledger(code: Path, project: Path, millions: float, options: argparse.Namespace) -> dict[str, Cost]:
    facilities = round(millions * 27_800)
    for month in range(MONTHS):
        write_month(project, month, facilities, options.balances)
    capital = f"[capital]\nenabled = {str(options.expected_loss).lower()}\n"
    if code.name == "now" and not options.expected_loss:  # The release has no provisions to switch off.
        capital += "[provisions]\nenabled = false\n"
    (project / "pd.toml").write_text(f'methods = ["behaviour"]\n{capital}')
    costs = {COLD: measure(code, project, "--from", "2021-01", "--to", "2023-12")}
    if not options.cold_only:
        write_month(project, MONTHS, facilities, options.balances)
        for work in ("one more month", "nothing changed"):
            costs[work] = measure(code, project, "--from", "2021-01", "--to", "2024-01")
    return costs


def run_project(code: Path, project: Path, source: Path) -> dict[str, Cost]:
    results = shutil.ignore_patterns(".store", "reports", "warehouse.duckdb")
    shutil.copytree(source, project, ignore=results, dirs_exist_ok=True)
    subprocess.run(["chmod", "-R", "u+w", project], check=True)
    return {work: measure(code, project) for work in (COLD, "nothing changed")}


def compare(codes: list[Path], case: float | Path, options: argparse.Namespace) -> float:
    """Print a table for a ledger's size or a project, and return the checkout's cold time."""
    costs: dict[str, list[list[Cost]]] = defaultdict(lambda: [[], []])
    for _ in range(options.repeats):
        for side, code in enumerate(codes):
            with tempfile.TemporaryDirectory() as name:
                folder = Path(name)
                run = (
                    run_project(code, folder, case)
                    if isinstance(case, Path)
                    else run_ledger(code, folder, case, options)
                )
            for work, cost in run.items():
                costs[work][side].append(cost)
    rows = [
        [
            work,
            *(median(cost.seconds for cost in side) for side in sides),
            median(now.seconds / before.seconds for before, now in zip(*sides, strict=True)),
            *(max(cost.gigabytes for cost in side) for side in sides),
        ]
        for work, sides in costs.items()
    ]
    title = case.name if isinstance(case, Path) else f"{case:g} million instalments"
    print(
        tabulate(rows, [title, "release, s", "now, s", "× release", "release, GB", "now, GB"], floatfmt=".2f"),
        "\n",
        flush=True,
    )
    return median(cost.seconds for cost in costs[COLD][1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--millions", type=float, nargs="*", default=[1, 10], help="the ledgers' sizes")
    parser.add_argument("--project", type=Path, nargs="*", default=[], help="projects to run as they are")
    parser.add_argument("--expected-loss", action="store_true", help="also compute expected loss and what builds on it")
    parser.add_argument("--balances", action="store_true", help="give each instalment its loan's balance")
    parser.add_argument("--release", default="4fa7131")
    parser.add_argument("--cold-only", action="store_true")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        codes = [lay_out(options.release, Path(folder, "release")), lay_out(".", Path(folder, "now"))]
        for project in options.project:
            compare(codes, project.resolve(), options)
        cold = {millions: compare(codes, millions, options) for millions in options.millions}
    if len(cold) > 1:
        least, most = min(cold), max(cold)
        print(f"{most / least:g} times the rows take {cold[most] / cold[least]:.1f} times as long.")


if __name__ == "__main__":
    main()
