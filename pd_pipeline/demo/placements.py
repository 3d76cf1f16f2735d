"""The synthetic lender's placements with banks, and one override of a bank's grade."""

import numpy as np
import pandas as pd

from pd_pipeline.demo.borrowers import MONTHS
from pd_pipeline.demo.economy import MONTH_ENDS, wandering

PLACEMENTS = 20


def simulate_placements(rng: np.random.Generator, banks: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """With the first banks, which are the largest, of those that were still open when the loan book begins."""
    ends, failures = MONTH_ENDS[-MONTHS:], banks["defaults"]
    ids = banks["entities"]["entity_id"]
    chosen = ids[~ids.isin(failures["entity_id"][failures["default_date"] <= ends[0]])].to_numpy()[:PLACEMENTS]
    amounts = np.exp(rng.normal(13.5, 0.5, PLACEMENTS) + 0.2 * wandering(rng, MONTHS, PLACEMENTS, 0.9))
    exposures = pd.DataFrame(
        {
            "entity_id": np.tile(chosen, MONTHS),
            "facility_id": "placement",
            "as_of_date": ends.repeat(PLACEMENTS),
            "amount_outstanding": amounts.ravel().round(-3),
            "facility_type": "placement",
        }
    )
    override = {
        "entity_id": chosen[~np.isin(chosen, failures["entity_id"])][0],
        "from_date": ends[-16],
        "grade": "BB",
        "reason": "Its supervisor has opened an inquiry, which the statements do not show",
        "author": "Credit committee (synthetic)",
        "until_date": ends[-1] + pd.offsets.MonthEnd(5),
    }
    terms = {"facility_id": "placement", "start_date": ends[0], "interest_rate": 0.02, "facility_type": "placement"}
    facilities = pd.DataFrame({"entity_id": chosen, **terms})
    return {"exposures": exposures, "facilities": facilities, "overrides": pd.DataFrame([override])}
