"""The tables of the schema `audit`."""

from pd_pipeline.core.schema import MONTH, Column, Table, count

_RUN_ID = Column("run_id", "varchar", "The run, by the id that it has in Dagster.")
_FEED = Column("feed", "varchar", "The feed.")
_FILE = Column("file", "varchar", "The inbox file, relative to the project folder.")
_STAGE = Column("stage", "varchar", "The method, or a step that builds on the methods.")

RUNS = Table(
    "runs",
    "Every run that published or failed. A failed one appears here with the next that publishes.",
    key=("run_id",),
    columns=(
        _RUN_ID,
        Column("started_at", "timestamp", "When it started, in UTC."),
        Column("finished_at", "timestamp", "When it published or failed, in UTC."),
        Column("status", "varchar", "How it ended.", values=("published", "failed")),
        Column("first_month", "date", "The first month that it ran."),
        Column("last_month", "date", "The last month that it ran."),
        count("months_computed", "The months in which it computed anything rather than reused what was stored."),
        Column("message", "varchar", "Why it failed."),
        Column("version", "varchar", "The release of pd-pipeline."),
        Column("code_version", "varchar", "A hash of the code and the libraries' versions."),
        Column("settings", "varchar", "Every setting in force but [notify], defaults included, as JSON."),
        Column("files", "varchar", "The SHA-256 of each inbox file, as JSON; NULL if the same as in the run before."),
    ),
)
MONTHS = Table(
    "months",
    "Which run computed each stage's month, and whether today's inputs and settings still give it.",
    key=("month", "stage"),
    columns=(
        MONTH,
        _STAGE,
        Column(
            "status",
            "varchar",
            "A stale month waits for a run. A closed month keeps the rows that were signed.",
            values=("current", "stale", "closed"),
        ),
        Column("stale_because", "varchar", "What has changed since: feeds, settings, code or an earlier stage."),
        _RUN_ID,
        Column("computed_at", "timestamp", "When it was computed, in UTC."),
        Column("fingerprint", "varchar", "A hash of the inputs known by then, the settings and the code."),
        Column("incomplete", "varchar", "The monthly feeds that have no rows for this month; NULL if none is missing."),
        Column("closed_by", "varchar", "Who closed the month; NULL while it is open."),
        Column("closed_at", "timestamp", "When it was closed, in UTC."),
    ),
)
CLOSINGS = Table(
    "closings",
    "Each time that a month was closed. The signed rows are in the schema closed, under the same month and version.",
    key=("month", "version"),
    columns=(
        MONTH,
        Column("version", "integer", "1 for the month's first closing, 2 for its second, and so on."),
        Column("closed_by", "varchar", "Who closed it."),
        Column("closed_at", "timestamp", "When it was closed, in UTC."),
        Column("reopened_by", "varchar", "Who reopened it; NULL while this version is in force."),
        Column("reopened_at", "timestamp", "When it was reopened, in UTC."),
        Column("reason", "varchar", "Why it was reopened."),
        Column("seal", "varchar", "The SHA-256 of the list of its files' hashes, which also lists the closing before."),
        Column(
            "has_kept_inputs", "boolean", "False if an earlier release closed it, so that verify cannot compute it."
        ),
        Column("release", "varchar", "The release of pd-pipeline that computed the month."),
        Column("accepted_because", "varchar", "Why it was signed in spite of its findings."),
    ),
)
SIGNED_FINDINGS = Table(
    "signed_findings",
    "The findings that were put before the signer at each closing.",
    key=("month", "version", "finding", "subject"),
    columns=(
        MONTH,
        Column("version", "integer", "A key into audit.closings."),
        *(
            Column(name, "varchar", "As in answers.findings.")
            for name in ("severity", "finding", "subject", "detail", "evidence")
        ),
    ),
)
CLOSED_DIFFERENCES = Table(
    "closed_differences",
    "Each value of a closed month that would be different if the month were computed now. It changes no result.",
    key=("month", "table_name", "row_key", "column_name"),
    columns=(
        MONTH,
        Column("table_name", "varchar", "The result table."),
        Column("row_key", "varchar", "The row's key, as JSON."),
        Column("entity_id", "varchar", "The entity in that key, if it has one."),
        Column("change", "varchar", "What would happen to the row.", values=("changed", "added", "removed")),
        Column("column_name", "varchar", "The column."),
        Column("closed_value", "varchar", "The value that was signed."),
        Column("current_value", "varchar", "The value that today's files, settings and release give."),
    ),
)
FEEDS = Table(
    "feeds",
    "How far each feed that has rows reaches.",
    key=("feed",),
    columns=(
        _FEED,
        Column("first_date", "date", "The first date in its rows; NULL for a feed without dates."),
        Column("last_date", "date", "The last date in its rows."),
        count("rows", "The rows that were loaded."),
        Column("is_monthly", "boolean", "True if it has come every month, so that a new month waits for it."),
        Column("missing_months", "varchar", "The published months for which it should have rows and has none."),
    ),
)
RESTATEMENTS = Table(
    "restatements",
    "The published results that a later run changed.",
    key=("run_id", "month", "table_name"),
    columns=(
        _RUN_ID,
        MONTH,
        _STAGE,
        Column("table_name", "varchar", "The result table."),
        Column("cause", "varchar", "What had changed: feeds, settings, code or an earlier stage."),
        count("rows_added", "Rows with a new key."),
        count("rows_removed", "Rows whose key is gone."),
        count("rows_changed", "Rows with the same key and another value."),
        Column("keys", "varchar", "The keys of the first 100 such rows, as JSON."),
    ),
)
FILES = Table(
    "files",
    "The inbox files behind this warehouse. Rows read = loaded + rejected + skipped + duplicate.",
    key=("file",),
    columns=(
        _FEED,
        _FILE,
        Column("sha256", "varchar", "The hash of its content."),
        count("size_bytes", "Its size."),
        count("rows_read", "Its rows, apart from the header."),
        count("rows_loaded", "Rows that passed, whether or not a later file restates them."),
        count("rows_rejected", "Rows that broke a rule."),
        count("rows_skipped", "Titles, blank rows, totals and footnotes."),
        count("rows_duplicate", "Rows identical to an earlier one."),
        count("query_rows_in", "Where a query or a setting reshapes the file, the rows that went in."),
        count("query_rows_out", "The rows that came out. The other counts are of these, and of the rows left out."),
    ),
)
_ROW = (
    _FEED,
    _FILE,
    Column("line", "bigint", "The line in the file."),
    Column("column_name", "varchar", "The column at fault, if one is."),
    Column("value", "varchar", "What that cell held."),
    Column("cause", "varchar", "Why the row was not loaded."),
    Column("raw_row", "varchar", "The row as read."),
)
REJECTED_ROWS = Table("rejected_rows", "The input rows that broke a rule.", key=("file", "line"), columns=_ROW)
SKIPPED_ROWS = Table(
    "skipped_rows",
    "The input rows that hold no data or repeat another.",
    key=("file", "line"),
    columns=(*_ROW, Column("outcome", "varchar", "Which of the two.", values=("skipped", "duplicate"))),
)
CHECKS = Table(
    "checks",
    "The outcome of every check on the inbox files and on the published results.",
    key=("subject", "file", "month", "name", "column_name"),
    columns=(
        Column("subject", "varchar", "The feed or result table."),
        _FILE,
        Column("month", "date", "The month, for a result table."),
        Column("name", "varchar", "The rule or expectation."),
        Column("column_name", "varchar", "The column that it tests."),
        Column("severity", "varchar", "An error rejects rows; a warning does not.", values=("error", "warning")),
        Column("passed", "boolean", "Whether it held."),
        count("failing_rows", "The rows for which it did not."),
        Column("cause", "varchar", "What is wrong."),
        Column("examples", "varchar", "The first few failing rows, one a line."),
        Column("rule", "varchar", "What was checked, in words."),
    ),
)
FORMAT = Table(
    "format",
    "The format of this file.",
    key=("format_version",),
    columns=(
        Column("format_version", "integer", "The version of the format."),
        Column("version", "varchar", "The release of pd-pipeline that wrote the file."),
    ),
)

HISTORY_TABLES = (RUNS, RESTATEMENTS)
AUDIT_TABLES = (
    RUNS,
    MONTHS,
    RESTATEMENTS,
    CLOSINGS,
    SIGNED_FINDINGS,
    CLOSED_DIFFERENCES,
    FEEDS,
    FILES,
    REJECTED_ROWS,
    SKIPPED_ROWS,
    CHECKS,
    FORMAT,
)
