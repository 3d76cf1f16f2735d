"""The files that made a closed month: finding them, keeping each once, and laying them out again."""

import json
import re
import shutil
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from pd_pipeline.core.database import Connection, scalar
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.fingerprint import code_version
from pd_pipeline.core.project import Project
from pd_pipeline.feeds import inbox
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.store.records import Closing
from pd_pipeline.store.seals import Hasher

SETTINGS = "pd.toml"
# These sections change no result.
_WITHOUT_EFFECT = {"notify", "closing", "report", "schedule", "sources", "memory_limit"}


def kept_name(name: str, digest: str) -> str:
    """Where a file is kept, from `closed/` on. Its ending stays, so that it opens with a double click."""
    return f"inputs/{digest}{PurePosixPath(name).suffix.lower()}"


@dataclass
class RunInputs:
    """The inbox files behind the warehouse, by path in the project, and how the inbox differs from them now.

    `hashes` has each as the run read it. Where that is `lost`, it has today's file, if there is one.
    """

    hashes: dict[str, str] = field(default_factory=dict)
    changes: dict[str, str] = field(default_factory=dict)
    lost: list[str] = field(default_factory=list)


def run_inputs(project: Project, warehouse: Connection, closings: Sequence[Closing]) -> RunInputs:
    hasher, found = Hasher(project, "inbox_hashes.json"), RunInputs()
    paths = [path for feed in FEEDS for path in inbox.files_in(project.inbox / feed)]
    readable = [path for path in paths if path.name.lower().endswith(inbox.SUFFIXES)]
    today = {inbox.shown_name(path, project.root): digest for path in readable if (digest := hasher(path))}
    hasher.remember()
    kept = {item for closing in closings for item in (closing.inputs or {}).items()}
    names = sorted({*today, *(name for name, _ in kept)}, key=len, reverse=True)
    # A sheet or a member of an archive is listed under its file's name, with its own added.
    listed = warehouse.execute("select file, sha256 from audit.files").fetchall()
    read = {next((name for name in names if file.startswith(name)), file): digest for file, digest in listed}
    for name in sorted(read.keys() | today.keys()):
        if read.get(name) != today.get(name):
            found.changes[name] = "added" if name not in read else "changed" if name in today else "removed"
        if name in read and (read[name] == today.get(name) or (name, read[name]) in kept):
            found.hashes[name] = read[name]
        elif name in read:
            found.lost.append(name)
            found.hashes |= {name: today[name]} if name in today else {}
    return found


def settings_changed(project: Project, warehouse: Connection) -> bool:
    """Since the run that published. Another release has other keys, so its settings cannot be compared."""
    newest = (
        "select arg_max(if(code_version = ?, settings, '{}'), finished_at) from audit.runs where status = 'published'"
    )
    used = json.loads(scalar(warehouse, newest, [code_version()]) or "{}")
    today = json.loads(project.settings.model_dump_json())
    return any(today.get(key) != value for key, value in used.items() if key not in _WITHOUT_EFFECT)


def other_inputs(project: Project) -> dict[str, bytes]:
    """The settings, the project's own suites and queries, and the pinned models."""
    paths = [*project.models.glob("*.sql"), *project.approved.glob("*.parquet")]
    paths += [path for path in project.expectations.rglob("*.json") if path.is_file()]
    found = {path.relative_to(project.root).as_posix(): path.read_bytes() for path in sorted(paths)}
    if (project.root / SETTINGS).exists():
        found[SETTINGS] = _without_notify((project.root / SETTINGS).read_bytes())
    return found


def _without_notify(content: bytes) -> bytes:
    """A closing goes to auditors, and the address of a webhook may hold a secret."""
    text = content.decode("utf-8-sig", "replace")
    shorter = re.sub(r"(?ms)^[ \t]*\[notify\].*?(?=^[ \t]*\[[\w.\"]+\]|\Z)|^notify\b[^\n]*", "", text)
    try:
        whole = tomllib.loads(text)
        is_same = whole.pop("notify", None) and tomllib.loads(shorter) == whole
    except tomllib.TOMLDecodeError:
        return content
    return shorter.encode() if is_same else content


def stage_inputs(project: Project, hashes: Mapping[str, str], contents: Mapping[str, bytes], folder: Path) -> None:
    """Copy into `folder` those of the files that are not kept yet."""
    for name, digest in hashes.items():
        target = folder / Path(kept_name(name, digest)).name
        if (kept := project.closed / kept_name(name, digest)).exists() and _has_hash(kept, digest):
            continue
        if name in contents:
            target.write_bytes(contents[name])
        elif not _has_hash(shutil.copyfile(project.root / name, target), digest):
            raise InputError(f"{name} is being written to. Nothing was closed; try again when it is whole.")


def _has_hash(path: Path, expected: str) -> bool:
    return inbox.InboxFile.look_at(path, "", None).sha256 == expected


def lay_out(project: Project, inputs: Mapping[str, str], target: Path, before: Mapping[str, str]) -> None:
    """Make `target` a project of these kept files. It holds those of `before`, and what is the same stays."""
    for name in (name for name, digest in before.items() if inputs.get(name) != digest):
        (target / name).unlink()
    for name in _within(name for name, digest in inputs.items() if before.get(name) != digest):
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(project.closed / kept_name(name, inputs[name]), target / name)


def _within(names: Iterable[str]) -> Iterable[str]:
    """A closing may come from someone else, and must not make us write outside the folder."""
    for name in names:
        if Path(name).anchor or ".." in Path(name).parts:
            raise InputError(f"A closing names the file {name!r}, which lies outside its project.")
        yield name
