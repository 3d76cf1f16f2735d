"""Filling the HTML templates."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from pd_pipeline import __version__
from pd_pipeline.core.fingerprint import code_version
from pd_pipeline.core.wording import number

_FIGURE = re.compile(r"(× )?[<>+−-]?[\d,.]+(e[+-]\d+)?%?( to .*)?|\d{4}-\d\d-\d\d|–|")


def filled(template: str, **values: Any) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("pd_pipeline.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": number, "holds_figures": _holds_figures}
    environment.tests["lit"] = lambda cell: isinstance(cell, Lit)
    return environment.get_template(template).render(version=__version__, code=code_version(), **values)


class Lit(NamedTuple):
    """A cell with a traffic light."""

    text: str
    light: str | None


def _holds_figures(rows: Sequence[Sequence[Any]], column: int) -> bool:
    cells = (row[column].text if isinstance(row[column], Lit) else row[column] for row in rows)
    return all(_FIGURE.fullmatch(number(cell)) for cell in cells)
