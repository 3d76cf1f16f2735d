"""Reading and validating one clean file, beside bare DuckDB converting it to Parquet.

    python benchmarks/reading.py [--millions 5]

Times are CPU seconds, after the imports. "Splitting" is the part that a library's reader does for us, which for
plain text includes typing; the rest is typing, validation and the search for repeated keys.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import duckdb
from monthly_run import write_month

from pd_pipeline.core.project import Project
from pd_pipeline.core.settings.feeds import FeedSettings
from pd_pipeline.engine.projects import open_project
from pd_pipeline.feeds import inbox
from pd_pipeline.feeds.formats.sources import SourceFinder
from pd_pipeline.feeds.loader import load_feed
from pd_pipeline.feeds.tables.loans import PAYMENTS

FORMS = {
    "clean.csv": "copy ledger to $path",
    "clean.parquet": "copy ledger to $path",
    "european.csv": """copy (select * replace (replace(amount_due::varchar, '.', ',') as amount_due,
        replace(amount_paid::varchar, '.', ',') as amount_paid) from ledger)
        to $path (delimiter ';', dateformat '%d.%m.%Y')""",
}


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def split(project: Project, path: Path) -> None:
    with project.connect() as db, tempfile.TemporaryDirectory() as spare:
        for source in SourceFinder(PAYMENTS, FeedSettings(), Path(spare)).sources(path, path.name):
            if source.open and (opened := source.open()):
                opened.read(db)


def load(project: Project) -> None:
    if load_feed(project, PAYMENTS.name, lambda message: None).blocked:
        raise SystemExit("The ledger was refused.")


def main(root: Path, millions: float) -> None:
    inbox.QUIET_SECONDS = 0
    write_month(root / "warm", 0, 100)
    load(open_project(root / "warm"))
    write_month(root, 0, round(millions * 1e6))
    duckdb.execute("create table ledger as from read_csv(?)", [str(next(root.glob("inbox/payments/*")))])
    print(f"{millions:g} million rows   DuckDB, CPU s    splitting, ×   everything, ×")
    for name, query in FORMS.items():
        path = root / name / "inbox" / "payments" / name
        path.parent.mkdir(parents=True)
        project = open_project(root / name)
        duckdb.execute(query, {"path": str(path)})
        floor = seconds(partial(duckdb.execute, f"copy (from '{path}') to '{root / 'floor.parquet'}'"))
        ratios = [seconds(work) / floor for work in (partial(split, project, path), partial(load, project))]
        print(f"{name:<16}{floor:15.1f}{ratios[0]:15.1f}{ratios[1]:16.1f}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--millions", type=float, default=5)
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), parser.parse_args().millions)
