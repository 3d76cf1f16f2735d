"""One facility's provision month by month, from the published tables alone, as `explain` shows it."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from pd_pipeline.core.arrays import Floats
from pd_pipeline.core.curves import PERIOD_ENDS, Curve
from pd_pipeline.core.economy import MONTHS_AHEAD
from pd_pipeline.core.explanation import Block, Grid
from pd_pipeline.core.month_view import MonthView, Row
from pd_pipeline.core.wording import amount, folded, percent
from pd_pipeline.loss.provisions.assumptions import lgd_models_from
from pd_pipeline.loss.provisions.losses import Scenario, amounts_of, years
from pd_pipeline.loss.provisions.tables import NO_SCENARIO_NAME

_NAMES = ["month", "open", "default", "repaid early", "LGD", "EAD", "discount", "loss"]


def workings(view: MonthView, loan: Row, most_months: int | None = None) -> Iterator[Block]:
    """`loan` is a row of `ecl`. One without a provision, or of a month that an earlier release closed, has none."""
    if loan["model_ecl"] is None:
        return
    guarantee = f" × {loan['guarantee_factor']:.6g} for the guarantee" * (loan["guarantee_factor"] != 1)
    if loan["stage"] == 3:
        ahead = f", less {amount(loan['recovered_ahead'])} recovered" if loan["recovered_ahead"] else ""
        yield f"In default: an LGD of {loan['lgd']:.6f} × the EAD of {loan['ead']:,.2f}{ahead}{guarantee}."
    else:
        yield f"Each month's loss is open × default × LGD × EAD × discount{guarantee}."
        yield "`open` is the chance that the loan is still open as the month begins."
        listed = view.table("ecl_scenarios", order="scenario")
        for row in listed or [{"scenario": NO_SCENARIO_NAME, "weight": 1, "correlation": 0}]:
            terms = _terms(view, loan, row)
            if listed:
                yield f"Scenario {row['scenario']}, with a weight of {percent(row['weight'])}:"
            shown = [
                [int(month), *(f"{one:.8f}" for one in rest[:4]), f"{rest[4]:.2f}", f"{rest[5]:.8f}", f"{rest[6]:.4f}"]
                for month, *rest in terms[:most_months]
            ]
            yield Grid(_NAMES, shown)
            further = f" `--facility {loan['facility_id']}` shows them all." * (len(shown) < len(terms))
            yield f"The {len(terms)} months add up to {terms[:, -1].sum():,.2f}.{further}"
    judged = f" With judgement it is {loan['ecl']:,.2f}." * (loan["ecl"] != loan["model_ecl"])
    yield f"The model's provision is {loan['model_ecl']:,.2f}.{judged}"


def _terms(view: MonthView, loan: Row, scenario_row: Row) -> Floats:
    """A row per month that the provision covers."""
    name, follows_collateral = scenario_row["scenario"], loan["collateral_value"] and loan["lgd_basis"] != "facility"
    points = view.table("loss_curves", "scenario = $scenario and curve = $curve", scenario=name, curve=loan["curve"])
    weights, default_shifts, repayment_shifts, z = (
        _padded([row[column] for row in points], len(PERIOD_ENDS))
        for column in ("weight", "default_shift", "repayment_shift", "z")
    )
    curve = Curve(weights, default_shifts[None], repayment_shifts[None])
    scenario = Scenario(name, 1, lambda _: curve, lambda _: z[11:].tolist(), partial(_growth, view, name))
    secured = {"lgd": np.nan, "cover": (loan["collateral_value"] or 0) / max(loan["ead"], 1e-9)}
    own = {"cover": np.nan, "months_in_default": 0, "facility_type": folded(loan["facility_type"] or "")}
    loans = pd.DataFrame([loan | own | (secured if follows_collateral else {})])
    amounts = amounts_of(loans, scenario, lgd_models_from(pd.DataFrame(view.table("lgd_models"))))
    parts = []
    for year in years(loans, scenario, scenario_row["correlation"], np.array([loan["months_covered"]])):
        lgd, owed, discount = amounts(year.rows, year.months)
        loss = year.open_before * year.defaults * lgd * owed * loan["ead"] * discount * loan["guarantee_factor"]
        columns = year.months, year.open_before, year.defaults, year.repays, lgd, owed * loan["ead"], discount, loss
        parts.append(np.column_stack([np.broadcast_to(column, (1, 12))[0] for column in columns]))
    return np.vstack(parts)[: loan["months_covered"]]


def _growth(view: MonthView, scenario: str, index: str) -> Floats:
    rows = view.table("index_paths", "scenario = $scenario and series = $index", scenario=scenario, index=index)
    return _padded([row["growth"] for row in rows] or [1], MONTHS_AHEAD)


def _padded(values: list[float], length: int) -> Floats:
    """The last value goes on."""
    return np.pad(np.array(values, float), (0, length - len(values)), "edge")
