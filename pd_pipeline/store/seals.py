"""A seal: the SHA-256 of a list of files' hashes. The list is in the form that `sha256sum --check` reads.

The list's own name is `seal-<its hash>.txt`, so that one rename puts both in place. Its paths start at `closed/`.
"""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from pd_pipeline.core.atomic import write_text
from pd_pipeline.core.project import Project
from pd_pipeline.feeds.inbox import InboxFile

SEAL_FILES = "seal-*.txt"


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def seal_of(hashes: Mapping[str, str]) -> tuple[str, str]:
    """The seal of these files, and the text of their list."""
    text = "".join(f"{digest}  {name}\n" for name, digest in sorted(hashes.items()))
    return sha256(text.encode()), text


def seal_name(seal: str) -> str:
    return SEAL_FILES.replace("*", seal)


def listed_hashes(path: Path) -> dict[str, str] | None:
    """What a seal's list holds; None if it is not the list that its name says."""
    content = path.read_bytes()
    if seal_name(sha256(content)) != path.name:
        return None
    return {name: digest for digest, _, name in (line.partition("  ") for line in content.decode().splitlines())}


class Hasher:
    """Hashes files. With a `memory`, one is read again only if its size, inode or time of change is another."""

    def __init__(self, project: Project, memory: str | None) -> None:
        self.project, self.path = project, project.store / memory if memory else None
        self.known: dict[str, tuple[list[int], str]] = {}
        self.has_news = False
        with suppress(OSError, ValueError, TypeError, AttributeError):  # What is forgotten is only hashed again.
            stored = json.loads(self.path.read_bytes()) if self.path else {}
            self.known = {name: (stamp, digest) for name, (stamp, digest) in stored.items()}

    def __call__(self, path: Path) -> str | None:
        """None if there is no such file."""
        if not path.is_file():
            return None
        name = path.relative_to(self.project.root).as_posix()
        seen = InboxFile.look_at(path, name, self.known.get(name))
        self.has_news |= self.known.get(name) != (seen.stamp, seen.sha256)
        self.known[name] = seen.stamp, seen.sha256
        return seen.sha256

    def remember(self) -> None:
        if self.path and self.has_news and self.project.store.exists():
            with suppress(OSError):
                write_text(self.path, json.dumps(self.known), self.project.staging)
