"""Fingerprints of content, by which stored work is reused."""

import hashlib
import json
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

_CODE_SUFFIXES = {".py", ".sql", ".json", ".html", ".css"}
_COMPUTING_LIBRARIES = ("duckdb", "numpy", "scipy", "scikit-learn")


def fingerprint(*parts: object) -> str:
    """A short hash of JSON-like values. The order of a mapping's keys counts."""
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:20]


@cache
def code_version() -> str:
    """A hash of the installed code and of the versions of the libraries that compute the results."""
    digest = hashlib.sha256(repr([version(library) for library in _COMPUTING_LIBRARIES]).encode())
    sources: dict[str, Path] = {}
    for package in ("pd_pipeline", "pd_pipeline.sql", "pd_pipeline.expectations", "pd_pipeline.assets"):
        root = Path(str(files(package)))
        for path in root.rglob("*"):
            if path.suffix in _CODE_SUFFIXES:
                sources["/".join([*package.split("."), *path.relative_to(root).parts])] = path
    for name in sorted(sources):
        digest.update(name.encode() + sources[name].read_bytes())
    return digest.hexdigest()[:20]
