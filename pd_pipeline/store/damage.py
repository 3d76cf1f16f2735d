"""Finding damaged files in `.store/`, after a failure that has no other known cause. All of them can be made again."""

import json
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

import duckdb
from pydantic import TypeAdapter

from pd_pipeline.core.atomic import remove
from pd_pipeline.core.database import connect, parquet_scan
from pd_pipeline.core.fingerprint import code_version
from pd_pipeline.feeds.records import Check, FeedLoad
from pd_pipeline.store.records import MonthResult, Publication
from pd_pipeline.store.store import RESULT_RECORD, Store

_NOT_STORED = ("tmp", "locks")
# A folder this far below the store is made as a whole, so it goes as a whole.
_DEPTHS = {"results": 3, "feeds": 3, "dating": 2, "differences": 2}


def discard_damage(store: Store) -> list[str]:
    """Remove what is damaged, with what was made from it, and return the damaged files' names."""
    damaged = sorted(set(_damaged(store.root)))
    for path in damaged:
        parts = path.relative_to(store.root).parts
        remove(store.root.joinpath(*parts[: _DEPTHS.get(parts[0], len(parts))]))
        if parts[0] == "feeds":
            remove(store.root / "loads" / f"{parts[1]}.json")
        if parts[0] == "audit":  # Without this record, the history is taken back from the warehouse.
            remove(store.root / "publication.json")
    if damaged:
        remove(store.root / "last_run.json")
    return [path.relative_to(store.project.root).as_posix() for path in damaged]


def _damaged(root: Path) -> Iterator[Path]:
    for path in root.rglob("*"):
        if path.is_file() and path.relative_to(root).parts[0] not in _NOT_STORED and path.suffix in _READERS:
            try:
                needed = _READERS[path.suffix](path, root)
                yield from (one for one in needed if not one.exists())
            except (ValueError, KeyError, TypeError, AttributeError, sqlite3.DatabaseError, duckdb.Error) as error:
                # A lock, or a lack of memory, is no damage.
                if not isinstance(error, sqlite3.OperationalError | duckdb.OutOfMemoryException):
                    yield path


def _read_json(path: Path, root: Path) -> list[Path]:
    content = json.loads(path.read_bytes())
    if path.name == RESULT_RECORD:
        return [path.parent / name for names in MonthResult.model_validate(content).files.values() for name in names]
    if path.name.startswith("publication"):
        Publication.model_validate(content)
    elif path.name.startswith("warnings-"):
        TypeAdapter(list[Check]).validate_python(content)
    elif path.parent == root / "loads" and content["code"] == code_version():
        return [root / part.folder / "rows.parquet" for part in FeedLoad.model_validate(content["load"]).parts]
    elif not isinstance(content, dict | list):
        raise TypeError(path)
    return []


def _read_lines(path: Path, root: Path) -> list[Path]:
    for line in path.read_bytes().splitlines():
        json.loads(line)["run_id"]
    return []


def _read_parquet(path: Path, root: Path) -> list[Path]:
    with closing(connect()) as db:
        db.execute(f"select max(hash(stored)) from {parquet_scan([path])} as stored").fetchall()
    return []


def _read_sqlite(path: Path, root: Path) -> list[Path]:
    with closing(sqlite3.connect(path)) as db:
        if db.execute("pragma quick_check").fetchone() != ("ok",):
            raise ValueError(path)
    return []


_READERS: dict[str, Callable[[Path, Path], list[Path]]] = {
    ".json": _read_json,
    ".jsonl": _read_lines,
    ".parquet": _read_parquet,
    ".db": _read_sqlite,
}
