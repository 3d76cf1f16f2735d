"""Reading the signed versions of months from the folder `closed/`. None is used before its hashes are checked.

closed/<month>/v<version>/  a Parquet file per table, the report, closing.json, the seal and perhaps reopening.json
closed/inputs/              the files that made them, each once, under its hash
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from pathlib import Path

import duckdb

from pd_pipeline.core.atomic import write_bytes
from pd_pipeline.core.database import column_types, connect, parquet_scan, scalar
from pd_pipeline.core.errors import InputError, RunError
from pd_pipeline.core.months import label
from pd_pipeline.core.project import Project
from pd_pipeline.store.records import Closing, Row
from pd_pipeline.store.seals import SEAL_FILES, Hasher, listed_hashes, seal_name, seal_of, sha256
from pd_pipeline.store.warehouse import open_warehouse, stamp

RECORD, REOPENING = "closing.json", "reopening.json"
# A page cannot hold its own hash. So this one is sealed, and the signed page is this one with the seal written in.
UNSEALED_PAGE, SEAL_PLACE = "report-before-sealing.html", "<!--seal-->"
_MOST_FAULTS = 10


@dataclass
class Inspected:
    """A folder such as `2024-06/v1`. It has a `closing` unless it has `faults`, each of which names a file."""

    name: str
    closing: Closing | None = None
    faults: list[str] = field(default_factory=list)
    files: int = 0


def all_closings(project: Project) -> list[Closing]:
    """Every version, the oldest of each month first. Raises if any is damaged."""
    found = inspect_closings(project, thorough=False)
    if faults := list(dict.fromkeys(fault for one in found for fault in one.faults)):
        further = [f"... and {len(faults) - _MOST_FAULTS} more."] * (len(faults) > _MOST_FAULTS)
        advice = "Restore from a backup. Until then nothing is published, and the warehouse keeps the signed rows."
        raise InputError("\n".join([*faults[:_MOST_FAULTS], *further, advice]))
    return sorted((one.closing for one in found if one.closing), key=lambda one: (one.month, one.version))


def closed_months(project: Project) -> dict[date, Closing]:
    """The versions in force."""
    return {closing.month: closing for closing in all_closings(project) if not closing.reopened_at}


def inspect_closings(project: Project, thorough: bool) -> list[Inspected]:
    """Check every folder, and those that the warehouse remembers. A `thorough` check reads every byte again."""
    # A reader may be given the warehouse alone. Nothing is published there, and no closing is read.
    is_a_copy = not thorough and not project.closed.exists() and not project.inbox.exists()
    witnessed = {} if is_a_copy else _witnessed(project, stamp(project.warehouse))
    folders = {f"{path.parent.name}/{path.name}" for path in project.closed.glob("????-??/v*") if path.is_dir()}
    hasher = Hasher(project, None if thorough else "closed_hashes.json")
    found = [_inspect(project, name, witnessed.get(name, {}), hasher) for name in sorted(folders | witnessed.keys())]
    hasher.remember()
    versions = {(one.closing.month, one.closing.version) for one in found if one.closing}
    for one in found:
        if (own := one.closing) and not own.reopened_at and (own.month, own.version + 1) in versions:
            one.closing, one.faults = None, [f"closed/{one.name}/{REOPENING} is missing."]
    return found


@lru_cache(maxsize=1)
def _witnessed(project: Project, warehouse_stamp: str) -> dict[str, Row]:
    """What the warehouse lists of each closing. It shows a folder that was removed whole, or sealed anew."""
    with suppress(InputError, RunError, duckdb.Error), open_warehouse(project) as db:
        seal = "seal" if "seal" in column_types(db, "audit.closings") else "null"
        rows = db.execute(f"select month, version, {seal}, reopened_at is not null from audit.closings").fetchall()
        return {f"{label(row[0])}/v{row[1]}": {"seal": row[2], "is_reopened": row[3]} for row in rows}
    return {}


def _inspect(project: Project, name: str, witness: Row, hasher: Hasher) -> Inspected:
    folder, where = project.closed / name, f"closed/{name}"
    if not folder.is_dir():
        return Inspected(name, faults=[f"{name[:7]} was closed, but the folder {where} is missing."])
    if not (seals := sorted(folder.glob(SEAL_FILES))):
        if faults := list(_obstacles_to_sealing(project, name, witness)):
            return Inspected(name, faults=faults)
        seal, hashes = _seal_earlier_release(project, name, hasher)
    else:
        listed = listed_hashes(seals[-1])
        if len(seals) > 1 or not listed or f"{name}/{RECORD}" not in listed:
            return Inspected(
                name, faults=[f"{where}/{one.name} is not this closing's seal, or is damaged." for one in seals]
            )
        seal, hashes = sha256(seals[0].read_bytes()), listed
    found = Inspected(name, faults=list(_wrong_files(project, hashes, hasher)), files=len(hashes))
    if witness.get("seal") not in (None, seal):
        found.faults.append(f"{where}/{seal_name(seal)} is another seal than the warehouse lists, {witness['seal']}.")
    if not found.faults:
        found.faults += [
            *_wrong_page(folder, name, seal, hashes),
            *_wrong_reopening(folder, name, seal, hashes, witness),
        ]
    if not found.faults:
        found.closing = _read(folder).model_copy(update={"seal": seal})
    return found


def _read(folder: Path) -> Closing:
    record = json.loads((folder / RECORD).read_bytes()) | {"folder": folder}
    if (folder / REOPENING).exists():
        record |= json.loads((folder / REOPENING).read_bytes())
    return Closing.model_validate(record)


def _wrong_files(project: Project, hashes: Mapping[str, str], hasher: Hasher) -> Iterator[str]:
    for name, digest in hashes.items():
        if (found := hasher(project.closed / name)) != digest:
            yield f"closed/{name} " + ("has changed since it was sealed." if found else "is missing.")


def _wrong_page(folder: Path, name: str, seal: str, hashes: Mapping[str, str]) -> Iterator[str]:
    page = folder / f"{name[:7]}.html"
    if f"{name}/{UNSEALED_PAGE}" not in hashes:
        return
    if not page.is_file():
        yield f"closed/{name}/{page.name} is missing."
    elif page.read_bytes() != with_seal((folder / UNSEALED_PAGE).read_bytes(), seal):
        yield f"closed/{name}/{page.name} has changed since it was sealed."


def with_seal(page: bytes, seal: str) -> bytes:
    return page.replace(SEAL_PLACE.encode(), seal.encode())


def reopening_text(seal: str, by: str, at: str, reason: str) -> str:
    """A reopening comes after the seal, so it has a hash of its own, which ties it to that seal."""
    record = {"reopened_by": by, "reopened_at": at, "reason": reason}
    return json.dumps(record | {"sha256": sha256(json.dumps([seal, record]).encode())}, indent=1)


def _wrong_reopening(folder: Path, name: str, seal: str, hashes: Mapping[str, str], witness: Row) -> Iterator[str]:
    path = folder / REOPENING
    if not path.exists():
        yield from [f"closed/{name}/{REOPENING} is missing."] if witness.get("is_reopened") else ()
    elif f"{name}/{REOPENING}" not in hashes:
        with suppress(OSError, ValueError, KeyError, TypeError):
            record = json.loads(text := path.read_bytes())
            if text == reopening_text(seal, record["reopened_by"], record["reopened_at"], record["reason"]).encode():
                return
        yield f"closed/{name}/{REOPENING} has changed since it was written."


def _obstacles_to_sealing(project: Project, name: str, witness: Row) -> Iterator[str]:
    """Only a whole closing of a release that had no seals may be without one."""
    folder, where = project.closed / name, f"closed/{name}"
    try:
        closing = _read(folder)
    except (OSError, ValueError, TypeError):
        yield f"{where}/{RECORD}{f' or {REOPENING}' * (folder / REOPENING).exists()} is missing or damaged."
        return
    if closing.release or witness.get("seal"):
        yield f"{where}/{seal_name(witness.get('seal') or '*')} is missing."
    elif name != f"{label(closing.month)}/v{closing.version}":
        yield f"{where}/{RECORD} is that of another closing."
    page = folder / f"{name[:7]}.html"
    if not page.is_file() or b"</html>" not in page.read_bytes():
        yield f"{where}/{page.name} is missing or damaged."
    with connect() as db:
        for table, (file,) in closing.files.items():
            rows = None
            with suppress(duckdb.Error):
                scan = f"{parquet_scan([folder / file])} as signed"
                rows = scalar(db, f"select count(hash(signed)) from {scan} where month = ?", [closing.month])
            if rows != closing.rows[table]:
                yield f"{where}/{file} is missing or damaged."


def _seal_earlier_release(project: Project, name: str, hasher: Hasher) -> tuple[str, dict[str, str]]:
    """Hash the files as they are now. In a folder that cannot be written to, the seal is only worked out."""
    paths = [path for path in (project.closed / name).iterdir() if not path.name.startswith(".")]
    hashes = {f"{name}/{path.name}": digest for path in paths if (digest := hasher(path))}
    seal, text = seal_of(hashes)
    with suppress(OSError):
        write_bytes(project.closed / name / seal_name(seal), text.encode(), project.staging)
    return seal, hashes


def signed_report(project: Project, month: date) -> Path | None:
    """If the month is closed, put its report back in `reports/` as it was signed, and return the page."""
    if not (closing := closed_months(project).get(month)):
        return None
    page = closing.folder / f"{label(month)}.html"
    seal = closing.folder / seal_name(closing.seal or "")
    sealed = {Path(name).name for name in (listed_hashes(seal) or ())} if seal.exists() else set()
    for path in closing.folder.glob(f"{label(month)}.*"):
        target = project.reports / path.name
        if (path == page or path.name in sealed) and (not target.exists() or target.read_bytes() != path.read_bytes()):
            write_bytes(target, path.read_bytes(), project.reports)
    return project.reports / page.name
