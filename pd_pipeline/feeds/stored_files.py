"""Reading a feed's files into the store. Each is read and validated once, and kept under its fingerprint."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pd_pipeline.core.atomic import commit_folder, scratch
from pd_pipeline.core.database import Connection
from pd_pipeline.core.fingerprint import code_of, fingerprint
from pd_pipeline.core.project import Project
from pd_pipeline.core.validation.suites import Suite
from pd_pipeline.feeds import inbox
from pd_pipeline.feeds.header import HeaderSearch
from pd_pipeline.feeds.inbox import InboxFile
from pd_pipeline.feeds.limits import FileRefusedError
from pd_pipeline.feeds.problems import error
from pd_pipeline.feeds.reader import read_file
from pd_pipeline.feeds.records import FileLoad, FileRecord

BEING_WRITTEN = "it is still being written. Run again when it is complete."
_RECORD = "file.json"


@dataclass(frozen=True)
class StoredFiles:
    project: Project
    suites: Sequence[Suite]
    progress: Callable[[str], None]

    def records(self, files: Sequence[tuple[InboxFile, HeaderSearch]]) -> list[FileRecord]:
        """A record per file, from the store if it was read before."""
        records = []
        for number, (file, search) in enumerate(files, 1):
            load = self._load(file, search)
            if not (record := self._stored(load)):
                self.progress(f"{search.feed.name}: reading {file.name} ({number} of {len(files)})")
                record = self._record(file, search, load)
            records.append(record)
        return records

    def _load(self, file: InboxFile, search: HeaderSearch) -> FileLoad:
        feed, settings = search.feed.name, search.settings.model_dump(exclude={"max_rejected_share"})
        token = fingerprint(
            code_of("pd_pipeline.feeds"), file.name, file.sha256, settings, [s.expectations for s in self.suites]
        )
        return FileLoad(file=file.name, sha256=file.sha256, size_bytes=file.stamp[0], folder=f"feeds/{feed}/{token}")

    def _stored(self, load: FileLoad) -> FileRecord | None:
        path = self.project.store / load.folder / _RECORD
        return FileRecord.model_validate_json(path.read_bytes()) if path.exists() else None

    def _record(self, file: InboxFile, search: HeaderSearch, load: FileLoad) -> FileRecord:
        """A refusal is not kept, since it may be a passing one."""
        try:
            with self.project.connect() as db:
                return self._read(db, file, search, load)
        except FileRefusedError as refusal:
            check = error(search.feed.name, file.name, "readable", str(refusal), refusal.column)
            return FileRecord(load=load, refused=True, checks=[check])

    def _read(self, db: Connection, file: InboxFile, search: HeaderSearch, load: FileLoad) -> FileRecord:
        if file.name.lower().endswith((".csv", ".tsv", ".txt")) and inbox.is_open_for_writing(file.path):
            raise FileRefusedError("another program has it open for writing. Close it there, or wait for it.")
        project = self.project
        with scratch(project.staging) as staged, scratch(project.staging) as spare:
            try:
                record = read_file(db, file, load, search, self.suites, staged, spare)
            finally:
                if not file.has_settled():
                    raise FileRefusedError(BEING_WRITTEN)
            (staged / _RECORD).write_text(record.model_dump_json(), encoding="utf-8")
            commit_folder(staged, project.store / load.folder)
        return record
