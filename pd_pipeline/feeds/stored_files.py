"""Reading a feed's files into the store. Each is read and validated once, and kept under its fingerprint."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from pd_pipeline.atomic import commit_folder, scratch
from pd_pipeline.feeds import inbox
from pd_pipeline.feeds.header import HeaderSearch
from pd_pipeline.feeds.inbox import InboxFile
from pd_pipeline.feeds.limits import FileRefusedError
from pd_pipeline.feeds.problems import error
from pd_pipeline.feeds.reading import read_file
from pd_pipeline.feeds.records import FileLoad, FileRecord
from pd_pipeline.fingerprint import code_version, fingerprint
from pd_pipeline.project import Project
from pd_pipeline.validation.suites import Suite

BEING_WRITTEN = "it is still being written. Run again when it is complete."
_RECORD = "file.json"
# DuckDB cannot keep every core busy on a small file, so several are read at once, up to this many bytes together.
_BYTES_AT_ONCE = 100_000_000
_MOST_AT_ONCE = 4


@dataclass(frozen=True)
class StoredFiles:
    project: Project
    suites: Sequence[Suite]
    progress: Callable[[str], None]

    def records(self, files: Sequence[tuple[InboxFile, HeaderSearch]]) -> list[FileRecord]:
        """A record per file, from the store if it was read before."""
        largest = max((file.stamp[0] for file, _ in files), default=0)
        pool = ThreadPoolExecutor(max(1, min(_MOST_AT_ONCE, os.cpu_count() or 1, _BYTES_AT_ONCE // (largest + 1))))
        try:
            return list(pool.map(lambda n: self._record(*files[n], f"{n + 1} of {len(files)}"), range(len(files))))
        finally:
            pool.shutdown(cancel_futures=True)

    def _record(self, file: InboxFile, search: HeaderSearch, place: str) -> FileRecord:
        """A refusal is not kept, since it may be a passing one."""
        feed, settings = search.feed.name, search.settings.model_dump(exclude={"max_rejected_share"})
        token = fingerprint(code_version(), file.name, file.sha256, settings, [s.expectations for s in self.suites])
        load = FileLoad(file=file.name, sha256=file.sha256, size_bytes=file.stamp[0], folder=f"feeds/{feed}/{token}")
        if (stored := self.project.store / load.folder / _RECORD).exists():
            return FileRecord.model_validate_json(stored.read_bytes())
        self.progress(f"{feed}: reading {file.name} ({place})")
        try:
            return self._read(file, search, load)
        except FileRefusedError as refusal:
            check = error(feed, file.name, "readable", str(refusal), refusal.column)
            return FileRecord(load=load, refused=True, checks=[check])

    def _read(self, file: InboxFile, search: HeaderSearch, load: FileLoad) -> FileRecord:
        if file.name.lower().endswith((".csv", ".tsv", ".txt")) and inbox.is_open_for_writing(file.path):
            raise FileRefusedError("another program has it open for writing. Close it there, or wait for it.")
        project = self.project
        with scratch(project.staging) as staged, scratch(project.staging) as spare, project.connect() as db:
            try:
                record = read_file(db, file, load, search, self.suites, staged, spare)
            finally:
                if not file.has_settled():
                    raise FileRefusedError(BEING_WRITTEN)
            (staged / _RECORD).write_text(record.model_dump_json(), encoding="utf-8")
            commit_folder(staged, project.store / load.folder)
        return record
