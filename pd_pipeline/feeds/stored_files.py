"""Reading a feed's files into the store. Each is read and validated once, and kept under its fingerprint."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property

from pydantic import TypeAdapter

from pd_pipeline.core.atomic import commit_folder, scratch
from pd_pipeline.core.checks.suites import Suite
from pd_pipeline.core.fingerprint import code_of, fingerprint
from pd_pipeline.core.project import Project
from pd_pipeline.core.settings.feeds import FeedSettings
from pd_pipeline.feeds import inbox
from pd_pipeline.feeds.advice.trials import Trials
from pd_pipeline.feeds.checks.problems import error
from pd_pipeline.feeds.formats.sources import SourceFinder
from pd_pipeline.feeds.inbox import InboxFile
from pd_pipeline.feeds.reader import read_source
from pd_pipeline.feeds.records import FileLoad, FileRecord
from pd_pipeline.feeds.tables.feed import Feed

BEING_WRITTEN = "it is still being written. Run again when it is complete."
_RECORDS = TypeAdapter(list[FileRecord])


@dataclass(frozen=True)
class StoredFiles:
    """A file's folder holds the rows of its first table and the records of all. Further tables get a folder each."""

    project: Project
    feed: Feed
    settings: FeedSettings
    suites: Sequence[Suite]
    progress: Callable[[str], None]

    def records(self, files: Sequence[InboxFile]) -> list[list[FileRecord]]:
        """For each file a record per table, from the store if it was read before."""
        records = []
        loads = [self._load(file) for file in files]
        new = [load.file for load in loads if not (self.project.store / load.folder / "records.json").exists()]
        if new:
            self.progress(f"{self.feed.name}: reading {new[0] if len(new) == 1 else f'{len(new):,} files'}")
        for file, load in zip(files, loads, strict=True):
            if (stored := self.project.store / load.folder / "records.json").exists():
                records.append(_RECORDS.validate_json(stored.read_bytes()))
            else:
                records.append(self._read(file, load))
        return records

    @cached_property
    def _trials(self) -> Trials:
        return Trials(self.project, self.feed, self.settings, self.suites)

    def _load(self, file: InboxFile) -> FileLoad:
        own = self.settings.for_file(file.name.removeprefix(f"inbox/{self.feed.name}/"))
        has_parts = file.name.lower().endswith(".zip") or isinstance(own.sheet, list)
        settings = [own.model_dump(), self.settings.model_dump(exclude_unset=True) if has_parts else None]
        token = fingerprint(
            code_of("pd_pipeline.feeds"), file.name, file.sha256, settings, [s.expectations for s in self.suites]
        )
        folder = f"feeds/{self.feed.name}/{token}"
        return FileLoad(file=file.name, sha256=file.sha256, size_bytes=file.stamp[0], folder=folder)

    def _read(self, file: InboxFile, load: FileLoad) -> list[FileRecord]:
        """A refusal is not kept, since it may be a passing one."""
        if file.name.lower().endswith((".csv", ".tsv", ".txt", ".jsonl")) and inbox.is_open_for_writing(file.path):
            return self._refusal(load, "another program has it open for writing. Close it there, or wait for it.")
        project, records, folders = self.project, [], []
        with ExitStack() as stack:
            finder = SourceFinder(self.feed, self.settings, stack.enter_context(scratch(project.staging)))
            try:
                for number, source in enumerate(finder.sources(file.path, file.name)):
                    own = load.model_copy(
                        update={"file": source.name, "folder": load.folder + f"-{number}" * bool(number)}
                    )
                    folders.append(stack.enter_context(scratch(project.staging)))
                    with project.connect() as db:
                        records.append(read_source(db, source, own, self.suites, folders[-1]))
                for record in records:
                    self._trials.revise(record, file.path, file.name)
            except Exception:
                if file.has_settled():
                    raise
            if not file.has_settled():
                return self._refusal(load, BEING_WRITTEN)
            if not any(record.refused for record in records):
                (folders[0] / "records.json").write_bytes(_RECORDS.dump_json(records))
                for record, folder in zip(records[::-1], folders[::-1], strict=True):
                    commit_folder(folder, project.store / record.load.folder)
                return records
        # Nothing of the file is stored, so none of its rows count.
        return [
            FileRecord(load=record.load, refused=True, checks=record.checks) for record in records if record.refused
        ]

    def _refusal(self, load: FileLoad, cause: str) -> list[FileRecord]:
        return [FileRecord(load=load, refused=True, checks=[error(self.feed.name, load.file, "readable", cause)])]
