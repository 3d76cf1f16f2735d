"""Finding an entity in the warehouse and gathering what each method says of it."""

from collections.abc import Iterator
from datetime import date

from pd_pipeline.core.database import Connection, read_sql
from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.explanation import MOST_ROWS, OWN, Block, Case, Line, listed
from pd_pipeline.core.month_view import MonthView, published_month
from pd_pipeline.core.months import describe_months, label
from pd_pipeline.core.project import Project
from pd_pipeline.core.stage import Method
from pd_pipeline.core.wording import amount, percent
from pd_pipeline.methods.registry import METHODS
from pd_pipeline.pd.sources import LABELS
from pd_pipeline.report.kept_files import kept_inputs_shown, where_kept
from pd_pipeline.report.listings import grid, interval, source_name
from pd_pipeline.report.results import open_results
from pd_pipeline.store.closings import closed_months

Section = tuple[str, list[Block]]
# Each (month, id) that can be explained.
_SUBJECTS = " union all ".join(
    [
        *(f"select month, entity_id as id from {table}" for table in ("obligor_pd", "pd_summary")),
        *(f"({read_sql(method.subjects)})" for method in METHODS.values() if method.subjects),
    ]
)
_ATTRIBUTES = ("kind", "category", "sector", "country")


def explain(project: Project, entity: str, month: date | None, facility: str | None = None) -> list[Section]:
    """By default, the latest month in which the entity has a row. A closed month cites its kept files."""
    closed = closed_months(project)
    with open_results(project) as db:
        case = _case(db, entity, month)
        with kept_inputs_shown(project, db, closing := closed.get(case.now.month)):
            sections = [*_sections(case), *_workings(case.now, facility)]
    kept = where_kept(closing, repr(sections))
    return sections + [("The lines above are those of the kept files", kept)] * bool(kept)


def _case(db: Connection, entity: str, month: date | None) -> Case:
    view = MonthView(db, published_month(db, month), entity)
    months = [
        row["month"] for row in view.rows(f"select distinct month from ({_SUBJECTS}) where id = $entity order by 1")
    ]
    if not months:
        raise InputError(_unknown(view))
    if month and month not in months:
        raise InputError(f"{entity!r} has no results in {label(month)}, only in {describe_months(months)}.")
    now = MonthView(db, month or months[-1], entity)
    return Case(now, MonthView(db, now.previous, entity) if now.previous in months else None)


def _sections(case: Case) -> list[Section]:
    now = case.now
    sections = [(f"{now.entity}, {now.month:%B %Y}", [*_final_pd(now), *_about(case), *_side_by_side(case)])]
    if facilities := list(_facilities(now)):
        sections.append(("Provision and capital", facilities))
    for method in METHODS.values():
        if blocks := list(method.explain(case)):
            sections.append((method.label, [*blocks, *_calibration(now, method.name), *_challenger(now, method)]))
    return sections


def _workings(view: MonthView, facility: str | None) -> Iterator[Section]:
    """The named facility in full, or else the first years of the three with the largest provision."""
    from pd_pipeline.loss.provisions.workings import workings

    loans = view.step("explain/facilities")
    chosen = [loan for loan in loans if loan["facility_id"] == facility] if facility else loans[:3]
    if facility and not chosen:
        hint = suggestion(facility, [loan["facility_id"] for loan in loans])
        raise InputError(f"{view.entity!r} has no open facility {facility!r} in {label(view.month)}.{hint}")
    for loan in chosen:
        if blocks := list(workings(view, loan, None if facility else 60)):
            yield f"The provision of {loan['facility_id']}, step by step", blocks


def _unknown(view: MonthView) -> str:
    near = view.rows(f"with subjects as ({_SUBJECTS}) from ({read_sql('explain/near_entities')})")
    if any(row["id"] == view.entity for row in near):
        return f"{view.entity!r} is in the feeds, but no method has scored it in a published month."
    names = ", ".join(repr(row["id"]) + (f" ({row['name']!r})" if row["name"] else "") for row in near)
    return f"No entity or portfolio has the id {view.entity!r}." + (f" Did you mean {names}?" if near else "")


def _final_pd(view: MonthView) -> Iterator[Block]:
    history = view.step("explain/final_pds")
    if not history or history[0]["month"] != view.month:
        return
    now = history[0]
    answer = f"Final PD {percent(now['pd'])}, grade {now['grade']}"
    if now["in_default"]:
        yield "Final PD 100%: in default" + (f" since {now['default_date']}." if now["default_date"] else ".")
        if now["days_past_due"] == 0:
            yield "Nothing is past due, but a default lasts until its cured_date or the end of its probation."
        yield from listed(view.step("explain/default_events"))
    elif now["pd"] is None:
        yield f"No final PD: {now['reason']}."
    elif now["method"] == "override":
        yield f"{answer}, by an override that holds until {now['override_until']}."
        row = view.rows(
            f"from input.overrides where {OWN} and from_date <= $month_end and (pd is not null or grade is not null)"
            " order by from_date desc"
        )[:1]
        source = "".join(f" ({one['source_file']}, line {one['source_line']})" for one in row)
        yield f"{now['override_author']}: {now['override_reason']}{source}"
        if now["model_method"]:
            model = LABELS[now["model_method"]]
            yield f"Without the override: {percent(now['model_pd'])}, grade {now['model_grade']}, by {model}."
    else:
        yield f"{answer}, by {LABELS[now['method']]}." + (f" 90% interval: {span}." if (span := interval(now)) else "")
    if parts := view.first("obligor_pd", f"{OWN} and statement_pd is not null and not in_default"):
        by_statements, by_arrears = percent(parts["statement_pd"]), percent(parts["arrears_pd"])
        yield f"Its statements give {by_statements} and its arrears {by_arrears}. Either can cause a default."
    yield grid(
        history,
        *(Line("month", "month", label), Line("pd", "final PD", percent), Line("grade", "grade")),
        *(Line("method", "source", source_name), Line("days_past_due", "days past due"), Line("stage", "stage")),
        *(Line("exposure", "exposure", amount), Line("provision", "provision", amount)),
    )


def _facilities(view: MonthView) -> Iterator[Block]:
    rows = view.step("explain/facilities")
    facility, shown = Line("facility_id", "facility"), rows[:MOST_ROWS]
    if rows:
        yield grid(
            shown,
            *(facility, Line("stage", "stage"), Line("stage_reason", "why")),
            *(Line("reference_pd", "reference PD", percent), Line("months_left", "months left")),
            Line("reason", "no provision, because"),
        )
        yield grid(
            shown,
            *(
                facility,
                Line("ead", "EAD", amount),
                Line("lgd", "LGD", percent),
                Line("pd_12m", "12-month PD", percent),
            ),
            *(Line("pd_lifetime", "lifetime PD", percent), Line("interest_rate", "rate", percent)),
            Line("collateral_value", "collateral", amount),
            *(Line("ecl", "provision", amount), Line("expected_loss", "Basel expected loss", amount)),
            Line("capital", "capital", amount),
        )
    if len(rows) > MOST_ROWS:
        yield f"... and {len(rows) - MOST_ROWS:,} more, in the table ecl."


def _challenger(view: MonthView, method: Method) -> Iterator[Block]:
    for row in view.table(method.challenger, OWN) if method.challenger else ():
        yield (
            f"The model is pinned. The newest fit, {row['challenger_model_id']}, would give "
            f"{percent(row['challenger_pd'])}, grade {row['challenger_grade']}."
        )


def _about(case: Case) -> Iterator[Block]:
    for row in case.now.rows(f"from entities_in($month) where {OWN}"):
        known = [row["name"] or row["entity_id"], *(f"{name} {row[name]}" for name in _ATTRIBUTES if row[name])]
        yield f"{', '.join(known)}: {row['source_file']}, line {row['source_line']}"
    for row in case.now.rows(f"from input.defaults where {OWN} and default_date <= $month_end order by default_date"):
        yield f"Defaulted on {row['default_date']}: {row['source_file']}, line {row['source_line']}"
    if closed := case.now.first("audit.closings", "reopened_at is null"):
        files = "are the kept ones" if closed["has_kept_inputs"] else "may be newer, as none were kept"
        yield f"This month was closed by {closed['closed_by']}. The figures are those signed; the files {files}."
    if stale := case.now.table("audit.months", "status = 'stale'"):
        yield f"Out of date: {stale[0]['stale_because']} changed after this month ran. The lines named may have moved."
    if not case.before:
        yield f"There are no results for {label(case.now.previous)} to compare with."


def _side_by_side(case: Case) -> Iterator[Block]:
    earlier = {row["method"]: row for row in case.before.table("pd_summary", OWN)} if case.before else {}
    rows = [
        row | {"interval": interval(row), "earlier": earlier.get(row["method"], {}).get("calibrated_pd")}
        for row in case.now.table("pd_summary", OWN)
    ]
    if rows:
        yield grid(
            rows,
            *(Line("method", "method", source_name), Line("pd", "paper's PD", percent)),
            *(
                Line("calibrated_pd", "calibrated PD", percent),
                Line("interval", "90% interval"),
                Line("grade", "grade"),
            ),
            Line("earlier", f"calibrated in {label(case.now.previous)}", percent),
        )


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
        f"{learnt['defaults']:,} defaults in {learnt['observations']:,} yearly observations."
    )
