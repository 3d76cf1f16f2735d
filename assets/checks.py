"""Great Expectations' outcomes as asset checks. One that passes says what it checked."""

from collections.abc import Sequence
from typing import Any

import dagster as dg

from pd_pipeline.feeds.checks.problems import describe
from pd_pipeline.feeds.records import Check

SUITE = "great_expectations_suite"
_RULES_SHOWN = 100


def suite_spec(asset: dg.AssetKey, scope: str, blocking: bool = False) -> dg.AssetCheckSpec:
    """A check on months does not block, since Dagster would then hold back the run's sound months too."""
    text = f"The packaged suite and the project's own, on {scope}. What has an error is not published; a warning is."
    return dg.AssetCheckSpec(SUITE, asset=asset, blocking=blocking, description=text)


def _in_words(check: Check) -> str:
    rule = check.rule or check.name.removeprefix("expect_column_").replace("_", " ")
    return f"{check.column}: {rule}" if check.column and check.column not in rule else rule


def outcome(checks: Sequence[Check], blocked: bool, **metadata: str) -> dict[str, Any]:
    """The arguments of a check's result."""
    failed = [check for check in checks if not check.passed]
    held = list(dict.fromkeys(f"`{check.subject}` {_in_words(check)}" for check in checks if check.passed))
    listed = [*held[:_RULES_SHOWN], *[f"and {len(held) - _RULES_SHOWN} more"] * (len(held) > _RULES_SHOWN)]
    rules = "\n".join(f"- {line}" for line in listed)
    return {
        "passed": not failed and not blocked,
        "severity": dg.AssetCheckSeverity.ERROR if blocked or not failed else dg.AssetCheckSeverity.WARN,
        "description": describe(failed) or (f"These rules hold:\n{rules}" if held else "There are no rows to check."),
        "metadata": {**metadata, **({"rules that hold": dg.MetadataValue.md(rules)} if failed and held else {})},
    }
