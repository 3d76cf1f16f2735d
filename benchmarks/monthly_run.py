"""The whole run on synthetic books, in CPU time: cold, and with one more month.

    python benchmarks/monthly_run.py                        # a growing book, as a tape and as payments
    python benchmarks/monthly_run.py --books tape --later 73 --release 25ec710
    python benchmarks/monthly_run.py --books instalments

Every figure is of a command of its own, imports included. The floor is bare DuckDB, which reads the same files into a
database and finds each customer's worst days late by month. `--release` also runs a commit of the checkout's history.
It takes Linux or macOS.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from books import Book, GrowingBook, Instalments, month_name
from tabulate import tabulate

CHECKOUT = Path(__file__).parents[1]
FLOOR = """
import duckdb, sys
db = duckdb.connect("floor.duckdb")
db.execute(f"create table book as from 'inbox/{sys.argv[1]}/*.csv'")
day, late = ("as_of_date", "days_past_due") if sys.argv[1] == "delinquency" else ("due_date", "paid_date - due_date")
db.execute(f"create table worst as select last_day({day}), entity_id, max({late}) from book group by all")
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float
    megabytes_stored: float


def measure(project: Path, *arguments: str, code: Path | None = None) -> Cost:
    """The CPU time includes that of the processes that the command has waited for."""
    with tempfile.TemporaryFile() as log:
        environment = os.environ | ({"PYTHONPATH": str(code)} if code else {})
        process = subprocess.Popen([sys.executable, *arguments], stdout=log, stderr=log, cwd=project, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            log.seek(0)
            sys.exit(f"The run failed:\n{log.read().decode()[-2000:]}")
    stored = [path for path in [*project.glob("warehouse.duckdb"), *project.glob(".store/**/*")] if path.is_file()]
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(usage.ru_utime + usage.ru_stime, peak / 1e9, sum(path.stat().st_size for path in stored) / 1e6)


def run(book: Book, code: Path) -> Cost:
    months = ["--from", month_name(0), "--to", month_name(book.months - 1)]
    return measure(book.project, "-m", "pd_pipeline", "run", ".", *months, code=code)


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


def costs(book: Book, months: int, codes: dict[str, Path], later: list[int]) -> Iterator[tuple[str, Cost]]:
    book.deliver(months)
    yield "bare DuckDB", measure(book.project, "-c", FLOOR, book.feed)
    for name, code in codes.items():
        shutil.rmtree(book.project / ".store", ignore_errors=True)
        (book.project / "warehouse.duckdb").unlink(missing_ok=True)
        yield f"{months} months, cold{name}", run(book, code)
    for month in (months + 1, *later):
        if month - 1 > book.months:
            book.deliver(month - 1 - book.months)
            run(book, codes[""])
        book.deliver(1)
        yield f"month {month}", run(book, codes[""])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--books", nargs="+", choices=["tape", "payments", "instalments"], default=["tape", "payments"])
    parser.add_argument("--loans", type=int, default=100_000, help="the size of the growing book")
    parser.add_argument("--millions", type=float, default=10, help="the number of instalments")
    parser.add_argument("--later", type=int, nargs="*", default=[], help="further months to time, such as 73")
    parser.add_argument("--release", help="a commit to compare with")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        codes = {f", {options.release}": lay_out(options.release, folder / "release")} if options.release else {}
        codes[""] = lay_out(".", folder / "now")
        for kind in options.books:
            book, months = (
                (Instalments(folder / kind, round(options.millions * 27_800)), 36)
                if kind == "instalments"
                else (GrowingBook(folder / kind, {"tape": "delinquency"}.get(kind, kind), options.loans), 24)
            )
            found = list(costs(book, months, codes, options.later))
            floor, cold, stored = found[0][1].seconds, found[1][1].seconds, found[1][1].megabytes_stored
            rows = [
                [
                    work,
                    cost.seconds,
                    cost.seconds / floor,
                    cost.seconds / cold,
                    cost.gigabytes,
                    cost.megabytes_stored,
                    cost.megabytes_stored / stored,
                ]
                for work, cost in found
            ]
            heads = [kind, "CPU s", "× bare DuckDB", "× first cold run", "peak GB", "stored MB", "× first cold run"]
            print(tabulate(rows, heads, floatfmt=".2f"), "\n", flush=True)
            shutil.rmtree(book.project)


if __name__ == "__main__":
    main()
