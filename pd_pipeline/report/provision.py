"""The provision's tables in the report and the workbook, laid out as an annual report has them."""

from collections.abc import Iterator, Sequence

from pd_pipeline.core.explanation import Grid, Line
from pd_pipeline.core.month_view import MonthView, Row
from pd_pipeline.core.wording import amount, counted, percent, rounded_parts
from pd_pipeline.loss.provisions.tables import LINES
from pd_pipeline.report.listings import Listing, grid

SHEETS = {
    "Reconciliation": "report/provision/reconciliation",
    "Grades": "report/provision/grades",
    "Scenarios": "report/provision/scenarios",
    "Judgement": "report/provision/judgements",
    "Journal": "report/provision/journal",
    "Loss backtest": "report/provision/backtest",
}
TERMS = {
    "Gross amount": "What borrowers owe, before the provision.",
    "Overlay": "An amount that management adds to the provision, for a risk that the models do not see.",
    "Workout": "The time from a facility's default until it is cured, repaid or written off.",
}
_STAGES = {1: "1: performing", 2: "2: risk has risen", 3: "3: in default"}
_BY_STAGE = ["Stage 1", "Stage 2", "Stage 3", "Total"]
_KINDS = {"overlay": "Overlay", "assessment": "Assessment", "stage": "Stage set"}


def summary(view: MonthView) -> list[Listing]:
    """What the report opens with."""
    stage = Line("stage", "Stage", _STAGES.__getitem__), Line("facilities", "Facilities")
    amounts = Line("exposure", "Exposure", amount), Line("provision", "Provision", amount)
    by_stage = grid(view.step("report/stages"), *stage, *amounts, Line("coverage", "Share", percent))
    return [
        _reconciliation(view, "ecl", "How the provision moved"),
        Listing("By stage", by_stage, "Share is provision ÷ exposure."),
    ]


def notes(view: MonthView, most: int) -> list[Listing]:
    """The tables behind it."""
    postings = Line("description", "For"), Line("account", "Account")
    sides = (
        Line(side, side.capitalize(), lambda value: amount(value) if value else "") for side in ("debit", "credit")
    )
    return [
        _reconciliation(view, "gross_amount", "How the gross amount moved"),
        _grades(view),
        _scenarios(view),
        _judgement(view, most),
        _lgds(view),
        Listing("What is assumed", Grid([""], [[text] for text in _assumptions(view)])),
        Listing("Journal", grid(view.step(SHEETS["Journal"]), *postings, *sides)),
        _backtest(view),
        _basel(view),
    ]


def _reconciliation(view: MonthView, column: str, heading: str) -> Listing:
    rows = view.table("ecl_reconciliation", order="stage, position")
    if not any(row[column] for row in rows):
        return Listing(heading, Grid([], [])) if rows or column != "ecl" else _released_movement(view)
    stages = [[row[column] for row in rows if row["stage"] == stage] for stage in _STAGES]
    # Whole units, unless the amounts are so small that they must be in thousands or millions.
    per_unit = 1 if max(abs(row[column]) for row in rows) >= 1000 else 100
    opening, closing = (_rounded([own[end] * per_unit for own in stages]) for end in (0, -1))
    columns = [
        [first, *rounded_parts([value * per_unit for value in own[1:-1]], last - first), last]
        for own, first, last in zip(stages, opening, closing, strict=True)
    ]
    is_signed = MonthView(view.db, view.previous).first("audit.months", "closed_by is not null")
    ends = {
        "opening": f"End of {view.previous:%B}{', as signed' if is_signed else ''}",
        "closing": f"End of {view.month:%B}",
    }
    shown = [
        [ends.get(line, words), *(_figure(value, per_unit, line not in ends) for value in (*values, sum(values)))]
        for (line, words), *values in zip(LINES.items(), *columns, strict=True)
        if line in ends or any(values)
    ]
    note = "A transfer includes the change from a twelve-month to a lifetime loss, or back." if column == "ecl" else ""
    return Listing(heading, Grid(["", *_BY_STAGE], shown), note)


def _released_movement(view: MonthView) -> Listing:
    """A month that an earlier release closed has only the five lines."""
    (total,) = view.step("report/movement")
    rows = [[name.replace("_", " ").capitalize(), amount(value)] for name, value in total.items() if value is not None]
    return Listing("How the provision moved", Grid(["", "Provision"], rows))


def _rounded(parts: Sequence[float]) -> list[int]:
    return rounded_parts(parts, round(sum(parts)))


def _figure(units: int, per_unit: int, signed: bool) -> str:
    digits = f"{abs(units) / per_unit:,.{0 if per_unit == 1 else 2}f}"
    return ("−" if units < 0 else "+" * signed) + digits if units else "0"


def _grades(view: MonthView) -> Listing:
    columns = ("stage_1", "stage_2", "stage_3", "total")
    lines = (Line(column, words, amount) for column, words in zip(columns, _BY_STAGE, strict=True))
    return Listing("The gross amount by grade", grid(view.step(SHEETS["Grades"]), Line("grade", "Grade"), *lines))


def _scenarios(view: MonthView) -> Listing:
    lines = Line("scenario", "Scenario"), Line("weight", "Weight", percent), Line("ecl", "Provision if certain", amount)
    note = "Stages and judgement are the same in each, so the weighted mean is the provision."
    return Listing("By scenario", grid(view.step(SHEETS["Scenarios"]), *lines), note)


def _judgement(view: MonthView, most: int) -> Listing:
    rows = view.step(SHEETS["Judgement"])
    (total,) = view.rows("select sum(model_ecl) as model, sum(ecl) as booked from ecl where month = $month")
    described = [row | {"what": f"{_KINDS[row['kind']]}: {row['subject']}", "by": _who(row)} for row in rows[:most]]
    lines = Line("what", "What"), Line("added", "Adds", amount), Line("reason", "Reason"), Line("by", "By")
    note = f"The models give {amount(total['model'])}, and with judgement the provision is {amount(total['booked'])}."
    more = f" The table ecl_judgements lists {len(rows) - most:,} more." * (len(rows) > most)
    return Listing("Judgement", grid(described, *lines, Line("until_date", "Until")), note + more)


def _who(row: Row) -> str:
    return str(row["author"]) + (f", approved by {row['approved_by']}" if row["approved_by"] else "")


def _lgds(view: MonthView) -> Listing:
    bases = {"facility": "given for each facility", "assumption": "an assumption", "workouts": "learnt from workouts"}
    lines = (
        *(Line("facility_type", "Type"), Line("lgd_basis", "The LGD is", bases.__getitem__)),
        *(
            Line("exposure", "Exposure", amount),
            Line("secured", "With collateral", percent),
            Line("lgd", "Mean LGD", percent),
        ),
    )
    return Listing("Loss given default", grid(view.step("report/provision/lgds"), *lines), "Before guarantees.")


def _assumptions(view: MonthView) -> Iterator[str]:
    (found,) = view.step("report/provision/assumptions")
    if not found["facilities"]:
        return
    said = {
        "assumed_lgd": "The LGD of {} is an assumption, for want of ten workouts or because learn_lgd is off.",
        "assumed_life": "The life of {} is an assumption, for want of a maturity date.",
        "without_rate": "The losses of {} are not discounted, as the interest rate is missing or 0.",
        "older_than_data": "The data begins after the granting of {}, so a rise in risk before that is not seen.",
        "unrated_guarantor": "The guarantor of {} has no PD, and counts as safe.",
    }
    yield from (
        text.format(counted(found[name], "facility", "facilities")) for name, text in said.items() if found[name]
    )
    if not view.first("ecl_scenarios"):
        yield "There is no forecast: collateral keeps its value, and any other series returns to its mean."


def _backtest(view: MonthView) -> Listing:
    test = view.first("ecl_backtest")
    effects = {"pd_effect": "More or fewer defaults", "exposure_effect": "Other exposures", "lgd_effect": "Another LGD"}
    if not test:
        return Listing("", Grid([], []))
    rows = [
        [f"Expected in {test['cohort_month']:%B %Y}", amount(test["ecl_12m"])],
        *([words, amount(test[name], signed=True)] for name, words in effects.items()),
        ["Lost since", amount(test["realised_loss"])],
    ]
    note = (
        f"Of {counted(test['facilities'], 'performing facility', 'performing facilities')}, {test['defaults']:,} "
        f"defaulted, and {test['expected_defaults']:,.1f} were expected to. The loss on {test['open_workouts']:,} of "
        "them is still an estimate."
    )
    return Listing("Last year's twelve-month loss against what was lost", Grid(["", "Loss"], rows), note)


def _basel(view: MonthView) -> Listing:
    lines = (
        *(Line("facilities", "Facilities"), Line("expected_loss", "Expected loss", amount)),
        *(Line("provision", "Provision", amount), Line("excess", "Excess", lambda value: amount(value, signed=True))),
    )
    note = "Basel takes a shortfall off common equity, and lets a limited excess count as Tier 2 capital."
    return Listing(
        "Basel's expected loss against the provision", grid(view.step("report/provision/basel"), *lines), note
    )
