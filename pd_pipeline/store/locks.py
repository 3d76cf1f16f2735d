"""The store's locks. Each is the operating system's lock on a file, which it frees when the holder dies.

NFS version 4 passes such locks on to its server, so they hold across machines. SQLite's locks are not safe there.
"""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout


def _lock(path: Path, is_singleton: bool = False) -> FileLock:
    """Never a soft lock, which is only a file: a killed run would leave it behind, and every later run would wait."""
    return FileLock(path, is_singleton=is_singleton, fallback_to_soft=False, preserve_lock_file=True)


@dataclass(frozen=True)
class Locks:
    folder: Path

    def named(self, name: str) -> FileLock:
        """A lock that one thread at a time can hold, and can take again meanwhile."""
        self.folder.mkdir(parents=True, exist_ok=True)
        return _lock(self.folder / name, is_singleton=True)

    @contextmanager
    def alive(self, name: str) -> Iterator[None]:
        """Show others that this is at work. Its file stays behind only if the process is killed."""
        lock = _lock(self.folder / name)
        with self.named("gate"):
            lock.acquire()
        try:
            yield
        finally:
            with self.named("gate"):
                lock.release()
                (self.folder / name).unlink(missing_ok=True)

    def is_alive(self, name: str) -> bool:
        with self.named("gate"):
            if not (self.folder / name).exists():
                return False
            try:
                with _lock(self.folder / name).acquire(blocking=False):
                    return False
            except Timeout:
                return True

    @contextmanager
    def if_idle(self, prefix: str) -> Iterator[bool]:
        """Say whether nothing with such a name is at work, and hold new work back meanwhile."""
        with self.named("gate"):
            paths = list(self.folder.glob(f"{prefix}-*"))
            idle = not any(self.is_alive(path.name) for path in paths)
            for path in paths if idle else ():
                path.unlink(missing_ok=True)
            yield idle


def unique(prefix: str) -> str:
    return f"{prefix}-{uuid.uuid4().hex}"
