"""Failed checks, put into words."""

from collections.abc import Iterable

from pd_pipeline.core.wording import printable
from pd_pipeline.feeds.records import Check

EXAMPLES = 5


def shown(value: object) -> str:
    return "empty" if value is None else repr(str(value)[:80])


def warning(subject: str, file: str | None, name: str, cause: str, column: str | None = None) -> Check:
    return Check(subject=subject, file=file, name=name, column=column, severity="warning", passed=False, cause=cause)


def error(subject: str, file: str, name: str, cause: str, column: str | None = None) -> Check:
    return Check(subject=subject, file=file, name=name, column=column, severity="error", passed=False, cause=cause)


def describe(checks: Iterable[Check]) -> str:
    """The failed checks by file, errors last, so that they stay on the screen. Empty if none failed."""
    groups: dict[str, list[Check]] = {}
    for check in checks:
        if not check.passed:
            groups.setdefault(check.file or check.subject, []).append(check)
    lines = []
    for place, failed in sorted(groups.items(), key=lambda item: any(c.severity == "error" for c in item[1])):
        lines.append(place)
        for check in sorted(failed, key=lambda check: check.severity == "error"):
            column = f", column {check.column}" if check.column else ""
            rows = f" ({check.failing_rows:,} row{'s' * (check.failing_rows > 1)})" if check.failing_rows else ""
            lines.append(f"  {check.severity}{column}: {check.cause}{rows}")
            lines += [f"    {example}" for example in check.examples]
            if check.failing_rows > len(check.examples) > 0:
                lines.append("    ...")
    return "\n".join(map(printable, lines))
