"""Finding an entity in the warehouse and gathering what each method says of it."""

from collections.abc import Iterator
from datetime import date

from pd_pipeline.core.database import Connection
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.explanation import OWN, Block, Case, Grid
from pd_pipeline.core.month_view import MonthView, Row, published_month
from pd_pipeline.core.months import describe_months, label
from pd_pipeline.core.wording import percent
from pd_pipeline.methods.registry import METHODS
from pd_pipeline.review.sources import LABELS

Section = tuple[str, list[Block]]
_ATTRIBUTES = ("kind", "category", "sector", "country")


def explain(db: Connection, entity: str, month: date | None) -> list[Section]:
    """By default, the latest month in which the entity has a row."""
    view = MonthView(db, published_month(db, month), entity)
    months = [row["month"] for row in view.step("explain/entity_months")]
    if not months:
        raise InputError(_unknown(view))
    if month and month not in months:
        raise InputError(f"{entity!r} has no results in {label(month)}, only in {describe_months(months)}.")
    now = MonthView(db, month or months[-1], entity)
    case = Case(now, MonthView(db, now.previous, entity) if now.previous in months else None)
    sections = [(f"{entity}, {now.month:%B %Y}", [*_about(case), *_side_by_side(case)])]
    for method in METHODS.values():
        if blocks := list(method.explain(case)):
            sections.append((method.label, [*blocks, *_calibration(now, method.name)]))
    return sections


def _unknown(view: MonthView) -> str:
    near = view.step("explain/near_entities")
    if any(row["id"] == view.entity for row in near):
        return f"{view.entity!r} is in the feeds, but in no method's scope in any published month."
    names = ", ".join(repr(row["id"]) + (f" ({row['name']!r})" if row["name"] else "") for row in near)
    return f"No entity or portfolio has the id {view.entity!r}." + (f" Did you mean {names}?" if near else "")


def _about(case: Case) -> Iterator[Block]:
    for row in case.now.rows(f"from input.entities where {OWN}"):
        known = [row["name"] or row["entity_id"], *(f"{name} {row[name]}" for name in _ATTRIBUTES if row[name])]
        yield f"{', '.join(known)}: {row['source_file']}, line {row['source_line']}"
    for row in case.now.rows(f"from input.defaults where {OWN} and default_date <= $month_end order by default_date"):
        yield f"Defaulted on {row['default_date']}: {row['source_file']}, line {row['source_line']}"
    if stale := case.now.table("audit.months", "status = 'stale'"):
        yield f"Stale: {stale[0]['stale_because']} changed after this month ran, so the sources named may be newer."
    if not case.before:
        yield f"There are no results for {label(case.now.previous)} to compare with."


def _side_by_side(case: Case) -> Iterator[Block]:
    def brief(row: Row) -> list[str]:
        return [percent(row.get("pd")), percent(row.get("calibrated_pd")), row.get("grade") or "–"]

    earlier = {row["method"]: row for row in case.before.table("pd_summary", OWN)} if case.before else {}
    rows = [
        [
            LABELS[row["method"]],
            *brief(row),
            *([", ".join(brief(earlier.get(row["method"], {})))] * bool(earlier)),
        ]
        for row in case.now.table("pd_summary", OWN)
    ]
    if rows:
        yield Grid(["method", "own PD", "calibrated PD", "grade", *[label(case.now.previous)] * bool(earlier)], rows)


def _calibration(view: MonthView, method: str) -> Iterator[Block]:
    own = view.first("pd_summary", f"{OWN} and method = $method", method=method)
    learnt = view.first("pd_calibrations", "method = $method", method=method)
    if not own or own["pd"] is None or own["basis"] == "method":
        return
    if own["calibrated_pd"] is None:
        yield f"No calibrated PD: {own['reason']}."
        return
    source = "a curve fitted to" if own["basis"] == "fitted" else "a Pluto-Tasche upper bound from"
    yield (
        f"Calibrated PD {percent(own['calibrated_pd'])}, grade {own['grade']}: {source} "
        f"{learnt['defaults']:,} defaults in {learnt['observations']:,} entity-years."
    )
