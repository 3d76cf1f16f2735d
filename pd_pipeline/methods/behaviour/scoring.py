"""The scoring engine: each customer's bucket per element, score and band."""

from collections.abc import Mapping
from typing import Literal

from pd_pipeline.core.database import identifier, read_sql
from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.behaviour.cells import CELL_TYPES, Cell, all_cells, default_scorecard, elements, upper_bounds
from pd_pipeline.methods.behaviour.periods import Span
from pd_pipeline.methods.behaviour.settings import BehaviourSettings, Element
from pd_pipeline.methods.behaviour.updates import set_variables

Form = Literal["number", "category", "day"]

# Columns of `statements` that say where a row came from or when it holds, and nothing about the customer.
_BOOKKEEPING = {"source_file", "source_line", "statement_id", "superseded_date", "latest_from", "latest_until"}


def create_scores(workspace: Workspace, span: Span) -> None:
    """Make `cells`, `placements`, `scores` and `score_points`."""
    settings = workspace.settings.section(BehaviourSettings)
    cells = all_cells(settings)
    workspace.put("cells", cells, CELL_TYPES)
    workspace.create("behaviour/no_placements", "placements")
    if settings.scorecards:
        columns = create_subjects(workspace, span, list(settings.scorecards), default_scorecard(settings))
        for number, sector, name, element in elements(settings):
            _place(workspace, columns, sector, name, element, [cell for cell in cells if cell.element_no == number])
        workspace.create("behaviour/scores", bounds=settings.bands.upper_bounds)
    else:
        workspace.create("behaviour/no_scores", "scores")
    workspace.view("behaviour/score_points")


def create_subjects(workspace: Workspace, span: Span, sectors: list[str], default: str | None) -> dict[str, str]:
    """Make `subjects`, and return the columns that can be scored, in lower case, with their types."""
    workspace.create_entity_values()
    columns = workspace.create_statements()
    workspace.put(
        "scorecards",
        [(sector, _folded(workspace, sector)) for sector in sectors],
        {"scorecard": "varchar", "sector": "varchar"},
    )
    workspace.create(
        "behaviour/subjects",
        first_month=span.first,
        max_age_months=workspace.settings.statement_max_age_months,
        default_scorecard=default,
    )
    return {name.lower(): kind for name, kind in columns.items() if name not in _BOOKKEEPING}


def form_of(kind: str) -> Form:
    """How a column of this SQL type is most naturally scored."""
    if kind.startswith(("date", "timestamp")):
        return "day"
    return "category" if kind in ("varchar", "boolean") else "number"


def view_element(
    workspace: Workspace, sector: str, column: str | None, kind: str, form: Form, since: str | None
) -> None:
    """Make the view `element_values` for a column of this type; a column of None has no values."""
    name = "null" if column is None else identifier(column)
    text = f"nullif(trim({name}::varchar), '')"
    forms = {
        "number": f"case when isfinite({name}::double) then {name}::double end",
        "category": rf"regexp_replace({text}, '\.0$', '')" if form_of(kind) == "number" else text,
        "day": f"try_cast({name} as date)",
    }
    types = {"number": "double", "category": "varchar", "day": "date"}
    selected = ", ".join(f"({forms[own] if own == form else 'null'})::{types[own]} as {own}" for own in forms)
    workspace.db.execute(f"create or replace view statement_element as select statement_id, {selected} from statements")
    workspace.db.execute(f"create or replace view entity_element as select entity_id, {selected} from entity_values")
    set_variables(workspace, scorecard=sector, since=since)
    workspace.view("behaviour/element_values")


def _folded(workspace: Workspace, text: str) -> str:
    """Text as it is matched. DuckDB does the folding, since Python's differs for a few letters."""
    return str(workspace.db.execute("select lower(trim($text))", {"text": text}).fetchall()[0][0])


def _place(
    workspace: Workspace, columns: Mapping[str, str], sector: str, name: str, element: Element, cells: list[Cell]
) -> None:
    key = f"pd.toml, behaviour.scorecards.{sector}.{name}"
    column = (element.column or name).lower()
    if column not in columns and element.include:
        raise InputError(
            f"{key}: no attribute, statement column or ratio is named {column!r}." + suggestion(column, columns)
        )
    form: Form = "day" if element.since else "number" if element.buckets else "category"
    kind = columns.get(column, "varchar")
    usable = column in columns and _holds(workspace, key, column, kind, form)
    view_element(workspace, sector, column if usable else None, kind, form, element.since)

    categories = [_folded(workspace, category) for category in element.categories]
    if form_of(kind) == "number":
        categories = [_as_code(category) for category in categories]
    if len(set(categories)) < len(categories):
        twice = next(category for category in categories if categories.count(category) > 1)
        raise InputError(f"{key}: the category {twice!r} is listed twice; case and outer spaces do not matter.")
    workspace.db.execute(
        read_sql("behaviour/placements"),
        {
            "first_cell": cells[0].cell,
            "last_cell": cells[-1].cell,
            "bounds": upper_bounds(element),
            "categories": categories,
        },
    )


def _as_code(category: str) -> str:
    """A category as a numeric column would show it, so that "01" matches 1."""
    try:
        return repr(float(category)).removesuffix(".0")
    except ValueError:
        return category


def _holds(workspace: Workspace, key: str, column: str, kind: str, form: Form) -> bool:
    """Whether the column can be read in this form. One that cannot must be empty, or it is an error."""
    if form in ("category", form_of(kind)):
        return True
    name = identifier(column)
    fits = f"try_cast({name} as {'date' if form == 'day' else 'double'}) is not null" if kind == "varchar" else "false"
    misfits = workspace.db.execute(
        f"select entity_id, {name}::varchar from (from statements union all by name from entity_values)"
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
