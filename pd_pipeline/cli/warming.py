"""Using both cores for the imports at the start of a run. Nothing here changes a result."""

from contextlib import suppress
from importlib import import_module

from pd_pipeline.core.project import Project
from pd_pipeline.core.validation import sidecar

_NEEDED_LATER = ("pandas", "sklearn.linear_model", "pd_pipeline.core.canvas", "matplotlib.backends.backend_agg")


def warm_up(project: Project) -> None:
    """While the sidecar imports Great Expectations, import what the later steps will need."""
    if _has_news(project) and sidecar.start():
        for name in _NEEDED_LATER:
            import_module(name)


def _has_news(project: Project) -> bool:
    """A guess at whether the run will compute anything."""
    with suppress(OSError):
        published = project.warehouse.stat().st_mtime
        return any(path.stat().st_ctime > published for path in (project.root / "pd.toml", *project.inbox.rglob("*")))
    return True
