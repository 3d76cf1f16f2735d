"""Which steps a stage has, and what they read. Order, feeds and upstream tables all follow from the names."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from graphlib import TopologicalSorter
from importlib.resources import files
from types import ModuleType

from pd_pipeline.core import statements
from pd_pipeline.core.steps import FunctionStep, Step, sql_step

# A step that uses one of these is about a single month.
MONTH_PARAMETERS = frozenset({"month", "month_end"})
# The feed behind each further table of the schema `input`.
_VERSIONS_OF = {
    "statement_versions": "statements",
    "entity_versions": "entities",
    "facility_versions": "facilities",
    "schedule_starts": "payments",
}


def sql_files(folder: str) -> list[str]:
    """The paths of the queries directly in `sql/<folder>/`."""
    entries = (files("pd_pipeline.sql") / folder).iterdir()
    return sorted(f"{folder}/{entry.name.removesuffix('.sql')}" for entry in entries if entry.name.endswith(".sql"))


class Graph:
    """A stage may use the steps of `sql/staging/`.

    A name that is no step is a feed (`input.x`); the stage's own stored rows of all earlier months (`earlier.x`) or of
    the month before (`previous.x`); or a table of another stage.
    """

    def __init__(
        self, paths: Iterable[str], module: ModuleType | None, outputs: Iterable[str], supplies: Mapping[str, str]
    ) -> None:
        self.outputs = list(outputs)
        self._known: dict[str, str | FunctionStep] = {}
        for own_paths, own_module in ((sql_files("staging"), statements), (paths, module)):
            self._known |= {path.rpartition("/")[2]: path for path in own_paths}
            functions = (
                [one for one in vars(own_module).values() if isinstance(one, FunctionStep)] if own_module else []
            )
            self._known |= {one.function.__name__: one for one in functions}
        self._known |= {name: _alias(own) for name, own in supplies.items()}

    def __getitem__(self, name: str) -> Step:
        known = self._known[name]
        return sql_step(known) if isinstance(known, str) else known

    def __contains__(self, name: str) -> bool:
        return name in self._known

    def order(self, names: Iterable[str]) -> list[str]:
        """These names and all that they read, each after what it reads."""
        reads: dict[str, list[str]] = {}
        waiting = list(names)
        while waiting:
            if (name := waiting.pop()) not in reads:
                reads[name] = sorted(self[name].reads) if name in self else []
                waiting += reads[name]
        return list(TopologicalSorter(reads).static_order())

    @cached_property
    def names(self) -> list[str]:
        return self.order(self.outputs)

    @property
    def steps(self) -> list[Step]:
        """Those that the stored tables need."""
        return [self[name] for name in self.names if name in self]

    @property
    def feeds(self) -> list[str]:
        return sorted({_VERSIONS_OF.get(name, name) for name in self._in_schema("input")})

    @property
    def results(self) -> list[str]:
        """The tables of other stages that are read."""
        return [name for name in self.names if name not in self and "." not in name]

    @property
    def carried(self) -> list[str]:
        """The stage's own tables whose earlier months are read. With any, its months are computed in their order."""
        return sorted({*self._in_schema("earlier"), *self._in_schema("previous")})

    @cached_property
    def monthly(self) -> list[str]:
        """The steps that run once for each month: those about a single month, and those that lie between them."""
        single = [name for name in self.names if name in self and _is_about_one_month(self[name])]
        found: list[str] = []
        for name in self.order([*single, *self._in_schema("previous")]):
            if name in single or (name in self and self[name].reads.intersection(found)):
                found.append(name)
        return found

    def _in_schema(self, schema: str) -> Iterator[str]:
        return (name.removeprefix(f"{schema}.") for name in self.names if name.startswith(f"{schema}."))


def _alias(step: str) -> FunctionStep:
    return FunctionStep(lambda: f"from {step}", {}, frozenset([step]), is_view=True)


def _is_about_one_month(step: Step) -> bool:
    return bool(step.parameters & MONTH_PARAMETERS) or any(name.startswith("previous.") for name in step.reads)
