"""The working state in `.store/`.

    format.json                             the format version
    feeds/<feed>/<fingerprint>/             a validated file
    loads/<feed>.json                       the feed as last loaded
    dating/<fingerprint>/                   from which month the lists' rows hold
    results/<stage>/<month>-<fingerprint>/  a stage's tables for a month
    differences/<fingerprint>/              what would now differ in a closed month
    tapes.json                              each tape compared with the one before
    plans/                                  which stages run, and what they depend on
    publication.json                        what the warehouse holds
    audit/                                  the history of runs and restatements
    tmp/, locks/

A folder named by a fingerprint never changes, so any number of processes can add to the store without a lock.
"""

import json
import uuid
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from filelock import FileLock

from pd_pipeline.core.atomic import remove, write_text
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.months import label
from pd_pipeline.core.project import Project
from pd_pipeline.store.format import FORMAT_VERSION, refuse_newer
from pd_pipeline.store.locks import Locks, unique
from pd_pipeline.store.records import MonthResult

RESULT_RECORD = "result.json"


@dataclass(frozen=True)
class Store:
    project: Project

    @classmethod
    def open(cls, project: Project) -> "Store":
        """Open the store, or start one. One of an earlier format is read as it is, and only its number is raised."""
        store, marker, version = cls(project), project.store / "format.json", 0
        try:
            if marker.exists():
                version = int(json.loads(marker.read_text(encoding="utf-8"))["format_version"])
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{marker} is damaged. Delete {project.store}; the next run rebuilds it.") from None
        refuse_newer(version, project.store)
        if version < FORMAT_VERSION:
            store.write(marker, json.dumps({"format_version": FORMAT_VERSION}))
        return store

    @property
    def root(self) -> Path:
        return self.project.store

    @property
    def locks(self) -> Locks:
        return Locks(self.root / "locks")

    def write(self, path: Path, text: str) -> None:
        with self.in_use():
            write_text(path, text, self.project.staging)

    def in_use(self) -> AbstractContextManager[None]:
        """Keep sweeping away. Any number of processes can hold this at once."""
        return self.locks.alive(unique("use"))

    def if_idle(self) -> AbstractContextManager[bool]:
        return self.locks.if_idle("use")

    def publishing(self) -> FileLock:
        """The one lock that makes a run wait."""
        return self.locks.named("publishing")

    def result_folder(self, stage: str, month: date, fingerprint: str) -> Path:
        return self.root / "results" / stage / f"{label(month)}-{fingerprint}"

    def result(self, stage: str, month: date, fingerprint: str) -> MonthResult | None:
        folder = self.result_folder(stage, month, fingerprint)
        if not (folder / RESULT_RECORD).exists():
            return None
        return MonthResult.model_validate_json((folder / RESULT_RECORD).read_bytes()).model_copy(
            update={"folder": folder}
        )

    def sweep(self, keep: set[Path]) -> None:
        """Remove temporary files and every loaded file and result not in `keep`. Call this only when idle."""
        self.project.staging.mkdir(exist_ok=True)
        for pattern in ("feeds/*/*", "results/*/*", "plans/*", "dating/*"):
            for path in set(self.root.glob(pattern)) - keep:
                self.discard(path)
        for path in self.project.staging.iterdir():
            remove(path)

    def discard(self, path: Path) -> None:
        """Renamed first, so that a kill never leaves part of a folder under a name that is trusted."""
        remove(path.rename(self.project.staging / uuid.uuid4().hex))
