"""Fingerprints of content and of code, by which stored work is reused."""

import hashlib
import json
import re
import sys
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

_PACKAGES = ("pd_pipeline", "pd_pipeline.sql", "pd_pipeline.expectations", "pd_pipeline.assets")
# These modules only put results into words and pictures.
_PRESENTATION = {"canvas", "charts", "explanation", "highlights", "month_view"}
_IMPORT = re.compile(r"^[ \t]*(?:import ([\w.]+)|from (\w[\w.]*) import (\([^)]*\)|.*))", re.MULTILINE)
_SQL_NAME = re.compile(r'"(\w+(?:/\w+)+)"')
# The distributions behind an import, where they are not just the one of its name.
_DISTRIBUTIONS = {"sklearn": ("scikit-learn", "scipy", "numpy"), "scipy": ("scipy", "numpy")}


def fingerprint(*parts: object) -> str:
    """A short hash of JSON-like values. The order of a mapping's keys counts."""
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:20]


@cache
def code_version() -> str:
    """A hash of all the installed code, and of the versions of the libraries that it imports."""
    return hash_of_sources({name: path for package in _PACKAGES for name, path in _files_in(package).items()})


@cache
def code_of(package: str) -> str:
    """A hash of the code that a package computes with."""
    return hash_of_sources(sources_of(package))


def sources_of(package: str, queries: Iterable[str] = ()) -> dict[str, Path]:
    """By name: a package's modules and data files, our modules that they import, and these queries and those named."""
    installed, named = _files_in("pd_pipeline"), set(queries)
    waiting = list(_files_in(package).items())
    found: dict[str, Path] = {}
    while waiting:
        name, path = waiting.pop()
        # The settings count by their values, and not by the code that reads them.
        if name in found or path.stem in _PRESENTATION or name.startswith("pd_pipeline/core/settings/"):
            continue
        found[name] = path
        named.update(_SQL_NAME.findall(_code(path)))
        for module in _imports(path):
            names = (module.replace(".", "/") + ending for ending in (".py", "/__init__.py"))
            waiting += [(other, installed[other]) for other in names if other in installed]
    sql = _files_in("pd_pipeline.sql")
    wanted = {f"pd_pipeline/sql/{query}.sql" for query in named if "/report/" not in query}
    return found | {name: sql[name] for name in wanted & sql.keys()}


def hash_of_sources(sources: dict[str, Path]) -> str:
    imported = {module.partition(".")[0] for path in sources.values() for module in _imports(path)}
    libraries = imported - sys.stdlib_module_names - {"pd_pipeline"}
    distributions = sorted({name for library in libraries for name in _DISTRIBUTIONS.get(library, (library,))})
    contents = [(name, hashlib.sha256(_content(sources[name])).hexdigest()) for name in sorted(sources)]
    return fingerprint([(name, _version(name)) for name in distributions], contents)


@cache
def _files_in(package: str) -> dict[str, Path]:
    root = Path(import_module(package).__path__[0])
    return {
        "/".join([*package.split("."), *path.relative_to(root).parts]): path
        for path in root.rglob("[!.]*.*")
        if "__pycache__" not in path.parts and path.is_file()
    }


@cache
def _content(path: Path) -> bytes:
    return path.read_bytes()


def _code(path: Path) -> str:
    return _content(path).decode() if path.suffix == ".py" else ""


@cache
def _imports(path: Path) -> list[str]:
    """The modules that a file imports, anywhere in it. In `from a import b`, `a.b` may be one."""
    return [
        module
        for plain, origin, names in _IMPORT.findall(_code(path))
        for module in [plain or origin, *(f"{origin}.{name}" for name in re.findall(r"\w+", names))]
    ]


@cache
def _version(distribution: str) -> str | None:
    try:
        return version(distribution)
    except PackageNotFoundError:  # An extra that is not installed.
        return None
