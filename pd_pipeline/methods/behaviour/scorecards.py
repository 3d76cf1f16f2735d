"""The user's scorecards as SQL: each subject's value and cell for each element. Paper: "Scoring Engine"."""

from typing import Literal

from pd_pipeline.core.database import Connection, identifier, literal, scalar
from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.steps import Columns, Query, step
from pd_pipeline.methods.behaviour.cells import all_cells, elements, upper_bounds
from pd_pipeline.methods.behaviour.settings import BehaviourSettings, Element
from pd_pipeline.methods.behaviour.tables import HISTORY

Form = Literal["number", "category", "day"]

# The elements that the ledger gives, by their columns in `payment_history`. A column of the user's own comes first.
HISTORY_ELEMENTS = {"days_late": "days_past_due"} | {column.name: column.name for column in HISTORY}
# Columns of `statements` that say where a row came from or when it holds, and nothing about the customer.
_BOOKKEEPING = {"statement_id", "superseded_date", "latest_from", "latest_until"}
_BOOKKEEPING |= {"source_file", "source_line", "other_sources", "holds_from", "holds_until"}
_NO_PLACEMENT = "{'cell': null::integer, 'value': null::double, 'category': null::varchar}"


@step(reads=("subjects", "entity_values"), view=True)
def subject_values(statements: Columns, statement_versions: Columns, input_entity_versions: Columns) -> Query:
    """One row per subject, with every attribute, statement column and ratio, and its payment history."""
    own = {name.lower(): identifier(name) for name in statements if name not in {*_BOOKKEEPING, "entity_id"}}
    values = {name: f"subjects.{column}" for name, column in HISTORY_ELEMENTS.items()}
    values |= {
        name: f"if(subjects.statement_id is null, entity_values.{column}, statements.{column})"
        for name, column in own.items()
    }
    # An attribute is the one that holds in the month, whatever it was when the statement came.
    attributes = {name.lower() for name in input_entity_versions} - {name.lower() for name in statement_versions}
    values |= {name: f"entity_values.{column}" for name, column in own.items() if name in attributes}
    selected = ", ".join(f"{value} as {identifier(name)}" for name, value in values.items())
    return Query(
        'select subjects.month as "scored month", subjects.scorecard as "scored by", subjects.entity_id,'
        f" {selected} from subjects"
        " left join statements on subjects.statement_id = statements.statement_id"
        " left join entity_values on subjects.entity_id = entity_values.entity_id"
        " and subjects.listed_month between entity_values.holds_from and entity_values.holds_until"
    )


@step(reads=("statements", "entity_values"))
def placements(db: Connection, settings: BehaviourSettings, subject_values: Columns) -> Query:
    """One row per subject and element of its scorecard: the value, and the cell that holds it."""
    placed: dict[str, list[str]] = {}
    cells = all_cells(settings)
    for number, sector, name, element in elements(settings):
        own = [cell.cell for cell in cells if cell.element_no == number]
        placed.setdefault(sector, []).append(_placement(db, subject_values, sector, name, element, own))
    lists = "".join(f" when {literal(sector)} then [{', '.join(own)}]" for sector, own in placed.items())
    chosen = f'case "scored by"{lists} end' if placed else f"[{_NO_PLACEMENT}]"
    return Query(f'select "scored month" as month, entity_id, unnest({chosen}, recursive := true) from subject_values')


def form_of(kind: str) -> Form:
    """How a column of this SQL type is most naturally scored."""
    if kind.startswith(("date", "timestamp")):
        return "day"
    return "category" if kind in ("varchar", "boolean") else "number"


def value_of(column: str, kind: str, form: Form, since: str | None) -> str:
    """SQL for a column of `subject_values` as a number or a category. A day after the month's end is not known yet."""
    name = identifier(column)
    if form == "category":
        text = f"nullif(trim({name}::varchar), '')"
        return rf"regexp_replace({text}, '\.0$', '')" if form_of(kind) == "number" else text
    if form == "number":
        return f"if(isfinite({name}::double), {name}::double, null)"
    day, end = f"try_cast({name} as date)", 'last_day("scored month")'
    months = f"date_diff('month', {day}, {end})"
    elapsed = {"days": f"{end} - {day}", "months": months, "years": f"{months} // 12"}[since or "months"]
    return f"if({day} <= {end}, {elapsed}, null)::double"


def _placement(db: Connection, columns: Columns, sector: str, name: str, element: Element, cells: list[int]) -> str:
    """An element's cells are its buckets in rising order or its categories, then (other) if any, then (missing)."""
    key = f"pd.toml, behaviour.scorecards.{sector}.{name}"
    column = (element.column or name).lower()
    if column not in columns and element.include:
        raise InputError(
            f"{key}: no attribute, statement column or ratio is named {column!r}." + suggestion(column, columns)
        )
    form: Form = "day" if element.since else "number" if element.buckets else "category"
    kind = columns.get(column, "varchar")
    usable = column in columns and _holds(db, key, column, kind, form)
    value = value_of(column, kind, form, element.since) if usable else "null"
    if element.buckets:
        tests = [f"{value} <= {bound!r}::double" for bound in upper_bounds(element)]
        shown = f"'value': {value}::double, 'category': null::varchar"
    else:
        tests = [f"lower({value}) = {literal(category)}" for category in _categories(db, key, element, kind)]
        shown = f"'value': null::double, 'category': {value}::varchar"
    cases = "".join(f" when {test} then {cell}" for test, cell in zip(tests, cells, strict=False))
    return f"{{'cell': case when {value} is null then {cells[-1]}{cases} else {cells[-2]} end, {shown}}}"


def _categories(db: Connection, key: str, element: Element, kind: str) -> list[str]:
    """The categories as they are matched. DuckDB does the folding, since Python's differs for a few letters."""
    categories = [str(scalar(db, "select lower(trim(?))", [category])) for category in element.categories]
    if form_of(kind) == "number":
        categories = [_as_code(category) for category in categories]
    if twice := [category for category in categories if categories.count(category) > 1]:
        raise InputError(f"{key}: the category {twice[0]!r} is listed twice; case and outer spaces do not matter.")
    return categories


def _as_code(category: str) -> str:
    """A category as a numeric column would show it, so that "01" matches 1."""
    try:
        return repr(float(category)).removesuffix(".0")
    except ValueError:
        return category


def _holds(db: Connection, key: str, column: str, kind: str, form: Form) -> bool:
    """Whether the column can be read in this form. One that cannot must be empty, or it is an error."""
    if form in ("category", form_of(kind)):
        return True
    name = identifier(column)
    fits = f"try_cast({name} as {'date' if form == 'day' else 'double'}) is not null" if kind == "varchar" else "false"
    misfits = db.execute(
        f"select entity_id, {name}::varchar"
        " from (from statements union all by name from entity_values union all by name from subject_values)"
        f" where {name} is not null and not {fits} order by all limit 1"
    ).fetchall()
    if misfits:
        entity, value = misfits[0]
        wanted = "`since` needs dates such as 2024-01-31" if form == "day" else "`buckets` need numbers"
        advice = {"category": "Use `categories` for text.", "day": "Set `since` for a date.", "number": ""}
        raise InputError(
            f"{key}: {wanted}, but {column!r} is {value!r} for entity {entity!r}. {advice[form_of(kind)]}".rstrip()
        )
    return kind == "varchar"
