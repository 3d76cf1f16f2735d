"""Great Expectations suites: the packaged one of a table, and the project's own."""

import gc
import json
import os
import warnings
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pd_pipeline.core.checks.rules import Expectation, in_words
from pd_pipeline.core.database import identifier
from pd_pipeline.core.errors import InputError, RunError, suggestion
from pd_pipeline.core.project import Project

if TYPE_CHECKING:
    import pandas as pd

_FEW_ROWS = 20_000


@dataclass(frozen=True)
class Outcome:
    """`rows` are the index labels of the rows that fail; none if the expectation is about the table as a whole."""

    name: str
    column: str | None
    severity: Literal["error", "warning"]
    passed: bool
    rule: str
    cause: str
    rows: list[int]


def _columns(expectation: Expectation) -> list[str]:
    given = expectation.get("kwargs", {})
    return [*(given[key] for key in ("column", "column_A", "column_B") if key in given), *given.get("column_list", [])]


@cache
def _batch_definition() -> Any:
    """Import and set up Great Expectations. Return what makes a batch of a frame."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    import great_expectations as gx
    from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(),
        analytics_enabled=False,
        progress_bars=base.ProgressBarsConfig(globally=False),
    )
    source = gx.get_context(project_config=config, mode="ephemeral").data_sources.add_pandas("frames")
    return source.add_dataframe_asset("frame").add_batch_definition_whole_dataframe("whole")


@dataclass(frozen=True)
class Suite:
    origin: str
    packaged: bool
    expectations: list[Expectation]

    @property
    def columns(self) -> list[str]:
        named = [[*_columns(one), *one.get("meta", {}).get("needs", [])] for one in self.expectations]
        return list(dict.fromkeys(name for names in named for name in names))

    def selection(self) -> str:
        """A select list for all that it tests. Of a column that only must have values, it need not see the values."""
        tested = {
            name
            for one in self.expectations
            if one["type"] != "expect_column_values_to_not_be_null"
            for name in _columns(one)
        }
        quoted = {identifier(name): name in tested for name in self.columns}
        return ", ".join(
            name if is_tested else f"if({name} is null, null, 1::double) as {name}"
            for name, is_tested in quoted.items()
        )

    def for_columns(self, present: Collection[str]) -> "Suite":
        """Without the expectations on columns that are absent."""
        return replace(self, expectations=[one for one in self.expectations if set(_columns(one)) <= set(present)])

    def run(self, frame: "pd.DataFrame") -> list[Outcome]:
        """An outcome per expectation, in order. Only the expectations that fail are run again for their rows."""
        if self.packaged:  # Great Expectations tests narrower integers one by one, in Python.
            frame = frame.astype({name: "int64" for name, kind in frame.dtypes.items() if kind == "int32"})
        with warnings.catch_warnings(action="ignore"):
            results = self._validate(frame, range(len(self.expectations)), "BOOLEAN_ONLY")
            if failed := [position for position, result in results.items() if not result.success]:
                results |= self._validate(frame, failed, "COMPLETE")
            if len(frame) > _FEW_ROWS:
                gc.collect(1)  # Its copies of the frame are held in cycles.
        return [_outcome(expectation, results[position]) for position, expectation in enumerate(self.expectations)]

    def _validate(self, frame: "pd.DataFrame", positions: Collection[int], detail: str) -> dict[int, Any]:
        batch = _batch_definition().get_batch({"dataframe": frame})
        import great_expectations as gx
        from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

        suite = gx.ExpectationSuite(name="suite")
        for position in positions:
            given = self.expectations[position]
            try:
                known = ExpectationConfiguration(given["type"], given.get("kwargs", {}), meta={"position": position})
                suite.expectations.append(known.to_domain_obj())
            except Exception as error:
                raise InputError(f"{self.origin}, expectation {position + 1}: {' '.join(str(error).split())}") from None
        results = batch.validate(suite, result_format={"result_format": detail, "partial_unexpected_count": 0}).results
        found = {result.expectation_config.meta["position"]: result for result in results}
        for position, result in found.items():
            if crash := _crash(result.exception_info):
                hint = "".join(
                    suggestion(name, map(str, frame))
                    for name in _columns(self.expectations[position])
                    if name not in frame
                )
                raise RunError(
                    f"{self.origin}, expectation {position + 1} ({self.expectations[position]['type']}) crashed, "
                    f"so the data was not judged: {crash}{hint}"
                )
        return found


def _crash(information: Any) -> str | None:
    """Great Expectations reports a crash as a failure, with its cause either here or one level down."""
    reports = [information] if "raised_exception" in (information or {}) else list((information or {}).values())
    return next((str(report["exception_message"]) for report in reports if report["raised_exception"]), None)


def _outcome(expectation: Expectation, result: Any) -> Outcome:
    limits = {key: value for key, value in expectation.get("kwargs", {}).items() if key != "column"}
    cause = expectation.get("meta", {}).get("cause") or expectation.get("description")
    cause = cause or f"fails {expectation['type']}({', '.join(f'{key}={value!r}' for key, value in limits.items())})"
    passed = bool(result.success)
    if "observed_value" in result.result:
        cause += f"; found {str(result.result['observed_value'])[:200]}"
    return Outcome(
        name=expectation["type"],
        column=next(iter(_columns(expectation)), None),
        severity="error" if expectation.get("severity", "critical") == "critical" else "warning",
        passed=passed,
        rule=in_words(expectation),
        cause=cause,
        rows=[] if passed else list(result.result.get("unexpected_index_list") or []),
    )


def _read(path: Path, origin: str, packaged: bool) -> Suite:
    try:
        expectations = json.loads(path.read_bytes())["expectations"]
        for expectation in expectations:
            if not isinstance(expectation["type"], str) or not all(
                isinstance(name, str) for name in _columns(expectation)
            ):
                raise TypeError
            if expectation.get("severity", "critical") not in ("critical", "warning", "info"):
                raise InputError(
                    f"{origin}: the severity {expectation['severity']!r} is not critical, warning or info."
                )
    except ValueError as error:
        raise InputError(f"{origin} is not valid JSON: {error}") from None
    except (KeyError, TypeError, AttributeError):
        raise InputError(
            f'{origin} must be of the form {{"expectations": [{{"type": "...", "kwargs": {{...}}}}]}}.'
        ) from None
    return Suite(origin, packaged, expectations)


def own_suite_files(project: Project) -> list[Path]:
    return sorted(path for path in project.expectations.rglob("*.json") if not path.name.startswith("."))


def own_suites(project: Project, name: str) -> list[Suite]:
    paths = [path for path in own_suite_files(project) if path.stem == name]
    return [_read(path, path.relative_to(project.root).as_posix(), packaged=False) for path in paths]


def packaged_suite(group: Literal["feeds", "results"], name: str) -> Suite:
    path = Path(str(files("pd_pipeline.expectations") / group / f"{name}.json"))
    return _read(path, f"the packaged suite {name}", packaged=True)


def suites_for(project: Project, group: Literal["feeds", "results"], name: str) -> list[Suite]:
    """The packaged suite of a feed or result table, then any `<name>.json` under the project's `expectations/`."""
    return [packaged_suite(group, name), *own_suites(project, name)]
