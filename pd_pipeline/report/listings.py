"""The report's tables, each from a query under `sql/report/`."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from pd_pipeline.core.explanation import Grid, Line
from pd_pipeline.core.month_view import MonthView, Row
from pd_pipeline.core.months import label
from pd_pipeline.core.wording import amount, number, percent, rounded_parts
from pd_pipeline.pd.sources import LABELS


class Listing(NamedTuple):
    heading: str
    grid: Grid
    note: str = ""


def source_name(method: str | None) -> str:
    return LABELS.get(method, method.capitalize()) if method else "–"


def grid(rows: Sequence[Row], *lines: Line) -> Grid:
    """The rows in words, without the columns that all leave empty."""
    kept = [line for line in lines if any(row[line.column] is not None for row in rows)]
    return Grid([line.words for line in kept], [[line.shown(row[line.column]) for line in kept] for row in rows])


_signed = partial(amount, signed=True)
_OBLIGOR = Line("obligor", "Obligor")
_EXPOSURE = Line("exposure", "Exposure", amount)
_PROVISION = Line("provision", "Provision", amount)
_GRADE = Line("grade", "Grade")
_METHOD = Line("method", "Method", source_name)
_BOOK_LINES = {
    "new": ("New facilities", 1),
    "drawn": ("Drawn", 1),
    "repaid": ("Repaid", -1),
    "written_off": ("Written off", -1),
    "unexplained": ("Left unexplained", -1),
    "exchange_effect": ("Exchange rates", 1),
}
_BASES = {
    "fitted": "a curve fitted to past defaults",
    "flat": "one rate for all: no power",
    "upper_bound": "an upper bound: few defaults",
    "method": "the method itself",
}
_LISTS = {
    "flags": (
        "Warning signs",
        "Rules of thumb for risks that the PD does not measure. The largest entities come first.",
    ),
    "downgrade": ("Downgrades by one method", "A method's PD comes before any override."),
    "rise": ("Largest rises in PD", "Each method has its turn."),
    "riskiest": (
        "Riskiest by each method",
        "A method that could not tell who would default is left out of these lists.",
    ),
    "disagreement": ("Where methods disagree", ""),
}


def obligors(view: MonthView, most: int) -> list[Listing]:
    at_risk = view.step("report/largest_at_risk", most=most)
    rows = [row | {"interval": interval(row)} for row in at_risk]
    has_amounts = any(row["exposure"] for row in rows)
    pds = Line("pd", "PD", percent), Line("interval", "90% interval"), _GRADE, Line("method", "Source", source_name)
    overrides = view.step("report/overrides", most=most)
    return [
        Listing(
            "Largest exposures at risk" if has_amounts else "Highest PDs",
            grid(rows, _OBLIGOR, _EXPOSURE, *pds, Line("stage", "Stage"), _PROVISION),
            "The PD is the chance of default within a year."
            + " The order is by exposure × PD." * has_amounts
            + f" {_more(rows, 'obligor_pd')}",
        ),
        Listing(
            "Largest exposures in default",
            grid(
                in_default := view.step("report/largest_in_default", most=most),
                *(
                    _OBLIGOR,
                    _EXPOSURE,
                    Line("days_past_due", "Days past due"),
                    Line("default_date", "Since"),
                    _PROVISION,
                ),
            ),
            "A customer that is no longer late stays in default until its cure date, or until its probation ends. "
            + _more(in_default, "obligor_pd"),
        ),
        Listing(
            "Overrides in force",
            grid(
                overrides,
                *(_OBLIGOR, Line("model_pd", "Model's PD", percent), Line("pd", "Override", percent), _GRADE),
                *(Line("override_reason", "Reason"), Line("override_author", "By"), Line("override_until", "Until")),
            ),
            _more(overrides, "obligor_pd"),
        ),
    ]


def interval(row: Row) -> str | None:
    return None if row["pd_lower"] is None else f"{percent(row['pd_lower'])} to {percent(row['pd_upper'])}"


def _more(rows: Sequence[Row], table: str) -> str:
    further = rows[0]["total"] - len(rows) if rows else 0
    return f"These are the first {len(rows)}; the table {table} has {further:,} more." if further else ""


def changes(view: MonthView, most: int, grades: list[str]) -> list[Listing]:
    overview = grid(
        view.step("report/overview", methods=list(LABELS)),
        *(_METHOD, Line("scored", "Scored"), Line("unscored", "Not scored"), Line("mean_pd", "Mean PD", percent)),
        Line("previous_mean_pd", f"In {view.previous:%B}", percent),
        *(Line("worse", "To a worse class"), Line("better", "To a better class")),
        Line("basis", "The PD comes from", lambda basis: _BASES.get(basis, "not available yet")),
    )
    listed = view.step("report/watchlist", most=most)
    lines = Line("obligor", "Entity"), _EXPOSURE, _METHOD, Line("calibrated_pd", "PD", percent), Line("detail", "Why")
    lists = {name: [row for row in listed if row["list"] == name] for name in _LISTS}
    downgrades = view.step("report/final_downgrades", most=most, grades=grades)
    moves = Line("previous_grade", f"In {view.previous:%B}"), Line("grade", "Now"), Line("notches", "Grades down")
    return [
        Listing(
            "Largest downgrades of the final grade",
            grid(
                downgrades,
                _OBLIGOR,
                _EXPOSURE,
                *moves,
                Line("pd", "PD", percent),
                Line("method", "Source", source_name),
            ),
            f"New defaults are under What needs attention. {_more(downgrades, 'obligor_pd')}",
        ),
        Listing("By method", overview, "Entities that are in default or have left are not counted."),
        *(
            Listing(heading, grid(lists[name], *lines), f"{note} {_more(lists[name], 'watchlist')}")
            for name, (heading, note) in _LISTS.items()
        ),
    ]


def book_movement(view: MonthView) -> Listing:
    measures = {row["measure"]: row for row in view.table("book_movements")}
    columns = []
    for row in (measures[name] for name in ("facilities", "balance") if name in measures):
        opening, closing = round(row["opening"]), round(row["closing"])
        moves = rounded_parts([sign * row[name] for name, (_, sign) in _BOOK_LINES.items()], closing - opening)
        columns.append(
            [f"{opening:,}", *(f"{move:+,}".replace("-", "−") if move else "0" for move in moves), f"{closing:,}"]
        )
    words = [f"End of {view.previous:%B}", *(words for words, _ in _BOOK_LINES.values()), f"End of {view.month:%B}"]
    rows = [list(row) for row in zip(words, *columns, strict=True)] if len(columns) == 2 else []
    rows = [row for row in rows if row != [_BOOK_LINES["exchange_effect"][0], "0", "0"]]
    presumed = [f"{round(measures[name]['presumed_repaid']):,}" for name in ("facilities", "balance") if rows]
    note = "Presumed repaid, as they left with no word while at most 30 days late: {} facilities, with a balance of {}."
    return Listing(
        "How the book moved", Grid(["", "Facilities", "Balance"], rows), note.format(*presumed) if rows else ""
    )


def models_in_force(view: MonthView) -> Listing:
    lines = Line("method", "Method", source_name), Line("scope", "For"), Line("model", "Model")
    return Listing("The models in force", grid(view.step("report/models_in_force"), *lines))


def challenger(view: MonthView, table: str) -> Listing:
    """A pinned model beside the newest fit."""
    rows = view.rows(
        "select model_id as approved, max(challenger_model_id) as newest, avg(pd) as pd,"
        " avg(challenger_pd) as challenger_pd, count(*) filter (grade <> challenger_grade) as moved"
        f" from {table} where month = $month group by model_id order by model_id"
    )
    lines = (
        *(Line("approved", "Approved model"), Line("pd", "Its mean PD", percent), Line("newest", "Newest fit")),
        *(Line("challenger_pd", "Its mean PD", percent), Line("moved", "Grades that would change")),
    )
    return Listing(
        "The challenger", grid(rows, *lines), "The approved model gives the PDs. The newest fit changes nothing."
    )


def override_test(view: MonthView) -> Listing:
    lines = (
        *(Line("method", "PD", source_name), Line("entities", "Obligors"), Line("expected", "Defaults predicted")),
        *(Line("defaults", "Defaults observed"), Line("log_loss", "Log loss: lower is better")),
    )
    return Listing(
        "Did last year's overrides do better than the models?",
        grid(view.step("report/override_test"), *lines),
        "With few defaults, a difference can be luck.",
    )


def data(view: MonthView) -> list[Listing]:
    counts = (Line(name, name.capitalize()) for name in ("files", "loaded", "rejected", "skipped", "duplicate"))
    checks = view.step("report/failed_checks")
    where = Line("place", "Where"), Line("column_name", "Column"), Line("cause", "Cause")
    return [
        Listing(
            "Feeds",
            grid(view.step("report/feeds"), Line("feed", "Feed"), Line("last_date", "Last date"), *counts),
            "The rows of all months, as the inbox stood when the results were published.",
        ),
        Listing(
            "Closed and incomplete months",
            grid(
                months := view.step("report/marked_months"),
                *(Line("month", "Month", label), Line("closed_by", "Closed by"), Line("closed_on", "On")),
                Line("incomplete", "Has no rows in"),
            ),
            _more(months, "audit.months"),
        ),
        Listing(
            "Checks that failed",
            grid(checks, *where, Line("failing_rows", "Rows", lambda rows: number(rows or None))),
            _more(checks, "audit.checks"),
        ),
        Listing(
            "Why entities were not scored",
            grid(view.step("report/reasons"), _METHOD, Line("example", "Reason"), Line("entities", "Entities")),
        ),
    ]
