"""What the synthetic lender's provision reads beside its loans: collateral, recoveries, the economy and an overlay."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pd_pipeline.core.arrays import Floats
from pd_pipeline.demo.borrowers import MONTHS
from pd_pipeline.demo.economy import MONTH_ENDS

# Each scenario's weight, and what it adds to each series within two years.
_SCENARIOS = {
    "base": (0.6, {"property_prices": 3, "unemployment": 0}),
    "downturn": (0.25, {"property_prices": -20, "unemployment": 2.5}),
    "upturn": (0.15, {"property_prices": 12, "unemployment": -1}),
}


def simulate_security(
    rng: np.random.Generator, stress: Floats, lender: dict[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    """Term loans are secured on property. What is collected after a write-off depends on that property's value."""
    cycle = stress.mean(axis=1)
    history = pd.DataFrame({"property_prices": 100 * np.exp(-0.2 * cycle), "unemployment": 5 + 4 * cycle}, MONTH_ENDS)
    loans = lender["facilities"].query("facility_type == 'term_loan'")
    values = (loans["amount"] / rng.uniform(0.6, 1.3, len(loans))).round(-3)
    valued = loans[["entity_id", "facility_id"]].assign(as_of_date=loans["start_date"], value=values)

    balances = lender["payments"].sort_values("due_date").groupby("facility_id")["amount_outstanding"].last()
    lost = lender["facility_events"].query("event == 'write_off'").drop_duplicates("facility_id")
    owed = lost["facility_id"].map(balances)
    sale = lost["facility_id"].map(valued.set_index("facility_id")["value"]) * rng.lognormal(-0.8, 0.4, len(lost))
    collected = sale.clip(upper=0.95 * owed).fillna(owed * rng.beta(2, 2.5, len(lost)))
    overlay = {
        "overlay_id": "leasing-values",
        "from_date": MONTH_ENDS[-1].replace(day=1),
        "until_date": MONTH_ENDS[-1] + pd.offsets.MonthEnd(5),
        "amount": 50_000,
        "facility_type": "leasing",
        "reason": "Used machines fetch less than the workouts so far show",
        "author": "Head of risk (synthetic)",
        "approved_by": "Finance director (synthetic)",
    }
    return {
        "collateral": valued.assign(index="property_prices"),
        "facility_events": lost.assign(event="recovery", amount=collected.round(2)),
        "economy": pd.concat([history.melt(var_name="series", ignore_index=False), *_forecasts(history)])
        .round({"value": 2})
        .reset_index(names="date"),
        "overlays": pd.DataFrame([overlay]),
    }


def _forecasts(history: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """One at the end of each year of the loan book."""
    for day in MONTH_ENDS[-MONTHS:][MONTH_ENDS[-MONTHS:].month == 12]:
        for scenario, (weight, changes) in _SCENARIOS.items():
            values = (history.loc[day] + pd.Series(changes)).to_numpy()
            rows = {"series": history.columns, "value": values, "scenario": scenario, "weight": weight}
            yield pd.DataFrame(rows, [day + pd.DateOffset(years=2)] * len(values)).assign(forecast_date=day)
