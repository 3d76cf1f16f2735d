"""Failed checks, put into words."""

from collections.abc import Iterable, Mapping

from pd_pipeline.core.database import Connection
from pd_pipeline.core.settings.reference import to_toml
from pd_pipeline.core.wording import printable
from pd_pipeline.feeds.records import Check

EXAMPLES = 5
# The checks that tell of a file that is not read.
PASSED_OVER = ("known_type", "known_feed", "known_header")


def shown(value: object) -> str:
    return "empty" if value is None else repr(str(value)[:80])


def warning(subject: str, file: str | None, name: str, cause: str, column: str | None = None) -> Check:
    return Check(subject=subject, file=file, name=name, column=column, severity="warning", passed=False, cause=cause)


def error(subject: str, file: str | None, name: str, cause: str, column: str | None = None) -> Check:
    return Check(subject=subject, file=file, name=name, column=column, severity="error", passed=False, cause=cause)


def with_rows(db: Connection, check: Check, rows: str, parameters: object = None) -> Check:
    """Let the check fail on the rows of a query for `source_file`, `source_line` and `detail`, or pass if none."""
    count, examples = db.execute(
        f"""select sum(row_count), arg_min(concat_ws(': ', nullif(place, ''), detail), first_row, {EXAMPLES})
        from (
            select detail, count(*) as row_count, min((source_file, source_line)) as first_row,
                concat_ws(', ', first_row[1], 'line ' || first_row[2]) as place
            from ({rows}) group by detail
        )""",
        parameters,
    ).fetchall()[0]
    found = {"failing_rows": count, "examples": examples} if count else {"passed": True, "cause": "", "advice": []}
    return check.model_copy(update=found)


def stop_the_run(checks: Iterable[Check]) -> bool:
    """An error on rows only rejects them. One on a whole file, such as too many rejected rows, stops the run."""
    return any(check.severity == "error" and not (check.passed or check.failing_rows) for check in checks)


def as_toml(feed: str, settings: Mapping[str, object]) -> list[str]:
    return [f"[feeds.{feed}]", *(f"{key} = {to_toml(value)}" for key, value in settings.items())] if settings else []


def _once_for_a_feed(checks: Iterable[Check]) -> list[Check]:
    """A warning that many files of a feed have is told once, with the first file's examples."""
    alike: dict[object, list[Check]] = {}
    for number, check in enumerate(check for check in checks if not check.passed):
        is_shared = check.severity == "warning" and check.file and check.name not in PASSED_OVER
        alike.setdefault((check.subject, check.column, check.cause) if is_shared else number, []).append(check)
    merged = []
    for first, *others in alike.values():
        if len(others) < 2:
            merged += [first, *others]
        else:
            rows = sum(check.failing_rows for check in (first, *others))
            files = f"{first.file}, and {len(others):,} more files"
            merged.append(first.model_copy(update={"file": files, "failing_rows": rows}))
    return merged


def describe(checks: Iterable[Check]) -> str:
    """The failed checks by file, errors last, so that they stay on the screen. Empty if none failed."""
    groups: dict[str, list[Check]] = {}
    for check in _once_for_a_feed(checks):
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
        if advice := list(dict.fromkeys(line for check in failed for line in check.advice)):
            lines += ["  Try these lines in pd.toml, and check the guesses:", *(f"    {line}" for line in advice)]
    return "\n".join(map(printable, lines))
