"""The working state in `.store/`.

    format.json                             the format version
    feeds/<feed>/<fingerprint>/             a validated file
    loads/<feed>.json                       the feed as last loaded
    results/<stage>/<month>-<fingerprint>/  a stage's tables for a month, with links to the keys that it shares
    plans/                                  which methods have inputs
    publication.json                        what the warehouse holds
    audit/                                  the history of runs and restatements
    tmp/, locks/

A folder named by a fingerprint never changes, so any number of processes can add to the store without a lock.
"""

import json
import shutil
import uuid
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from filelock import FileLock, ReadWriteLock, Timeout

from pd_pipeline.core.atomic import write_text
from pd_pipeline.core.database import declared_columns, empty_rows, stored_rows
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.months import label
from pd_pipeline.core.project import Project
from pd_pipeline.core.schema import Table
from pd_pipeline.store.format import FORMAT_VERSION, refuse_newer
from pd_pipeline.store.records import MonthResult, Publication

RESULT_RECORD = "result.json"


@dataclass(frozen=True)
class Store:
    project: Project

    @classmethod
    def open(cls, project: Project) -> "Store":
        """Open the store, or start one."""
        store = cls(project)
        marker = project.store / "format.json"
        if not marker.exists():
            store.write(marker, json.dumps({"format_version": FORMAT_VERSION}))
        try:
            version = int(json.loads(marker.read_text(encoding="utf-8"))["format_version"])
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{marker} is damaged. Delete {project.store}; the next run rebuilds it.") from None
        refuse_newer(version, project.store)
        return store

    @property
    def root(self) -> Path:
        return self.project.store

    def write(self, path: Path, text: str) -> None:
        with self.in_use():
            write_text(path, text, self.project.staging)

    def lock_path(self, name: str) -> Path:
        (self.root / "locks").mkdir(parents=True, exist_ok=True)
        return self.root / "locks" / name

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Keep sweeping away. Any number of processes can hold this at once."""
        with ReadWriteLock(self.lock_path("in-use")).read_lock():
            yield

    @contextmanager
    def if_idle(self) -> Iterator[bool]:
        """Say whether no step is at work, and if so hold new ones back meanwhile."""
        lock = ReadWriteLock(self.lock_path("in-use"))
        try:
            lock.acquire_write(blocking=False)
        except Timeout:
            yield False
            return
        try:
            yield True
        finally:
            lock.release()

    def publishing(self) -> FileLock:
        """The one lock that makes a run wait. The system frees it when its holder dies."""
        return FileLock(self.lock_path("publishing"), is_singleton=True)

    def publication(self) -> Publication | None:
        path = self.root / "publication.json"
        return Publication.model_validate_json(path.read_bytes()) if path.exists() else None

    def save_publication(self, publication: Publication) -> None:
        self.write(self.root / "publication.json", publication.model_dump_json())

    def result_folder(self, stage: str, month: date, fingerprint: str) -> Path:
        return self.root / "results" / stage / f"{label(month)}-{fingerprint}"

    def result(self, stage: str, month: date, fingerprint: str) -> MonthResult | None:
        path = self.result_folder(stage, month, fingerprint) / RESULT_RECORD
        return MonthResult.model_validate_json(path.read_bytes()) if path.exists() else None

    def rows(self, table: Table, results: Iterable[MonthResult], this_release: bool = True) -> str:
        """A query for a table's rows in these results. Columns that an earlier release did not write are NULL."""
        by_keys: dict[str | None, list[Path]] = defaultdict(list)
        for result in results:
            for name in result.files.get(table.name, []):
                folder = self.result_folder(result.stage, result.month, result.fingerprint)
                by_keys[result.key_files.get(table.name)].append(folder / name)
        queries = [
            stored_rows(paths, paths[0].with_name(keys) if keys else None, union_by_name=not this_release)
            for keys, paths in by_keys.items()
        ]
        if not queries or not this_release:
            queries.insert(0, empty_rows(table))
        return f"select {declared_columns(table)} from ({' union all by name '.join(queries)})"

    def sweep(self, keep: set[Path]) -> None:
        """Remove temporary files and every loaded file and result not in `keep`. Call this only when idle."""
        self.project.staging.mkdir(exist_ok=True)
        for pattern in ("feeds/*/*", "results/*/*", "plans/*"):
            for path in set(self.root.glob(pattern)) - keep:
                # Renamed first, so that a kill never leaves part of a folder under a name that is trusted.
                _remove(path.rename(self.project.staging / uuid.uuid4().hex))
        for path in self.project.staging.iterdir():
            _remove(path)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)
