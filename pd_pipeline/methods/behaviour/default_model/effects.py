"""A model as the rows of `default_effects`."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pd_pipeline.methods.behaviour.default_model.factors import Factor
from pd_pipeline.methods.behaviour.default_model.model import Model
from pd_pipeline.methods.behaviour.default_model.terms import Arrears, Category, Driver, LoanToValue, Number, Term
from pd_pipeline.methods.behaviour.default_tables import UNKNOWN

# The effect of loan-to-value is a straight line in its log, so any two of these give it all.
_LOANS_TO_VALUE = [0.1, 0.5, 0.75, 1, 1.5, 3]


def effect_rows(model: Model, factors: Sequence[Factor]) -> Iterator[dict[str, Any]]:
    """The constant and the cycle are part of the effect of days past due."""
    fits = {"effect": model.default, "repayment_effect": model.repayment}
    for term in {term.column: term for term in (*model.repayment.terms, *model.default.terms)}.values():
        values, rows = zip(*_points(term, factors), strict=True)
        profiles = pd.DataFrame({term.column: list(values)})
        effects = {
            name: fit.effect(term, profiles) + (fit.cycle if isinstance(term, Arrears) else 0)
            for name, fit in fits.items()
        }
        for level, row in enumerate(rows):
            yield {"factor": term.name, "level": level} | row | {name: own[level] for name, own in effects.items()}


def _points(term: Term, factors: Sequence[Factor]) -> Iterator[tuple[Any, dict[str, Any]]]:
    """The values at which a term is shown, each with its description."""
    if isinstance(term, Driver):
        form = "log change in a year" if term.column.startswith("change") else "value"
        for value in (term.start, term.start + term.spread):
            yield value, {"bucket": f"{form} {value:.4g}", "value": value}
    elif isinstance(term, Number | LoanToValue):
        for value in term.knots if isinstance(term, Number) else _LOANS_TO_VALUE:
            yield value, {"bucket": f"at {value:.6g}", "value": value}
        yield np.nan, {"bucket": UNKNOWN}
    elif isinstance(term, Category):
        yield from ((category, {"bucket": category}) for category in term.categories)
        yield None, {"bucket": UNKNOWN}
    else:
        factor = next(factor for factor in factors if factor.level == term.column)
        for level, (bucket, above, up_to) in enumerate(factor.ranges):
            yield level, {"bucket": bucket, "above": above, "up_to": up_to}
        if factor.may_be_unknown:
            yield -1, {"bucket": UNKNOWN}
