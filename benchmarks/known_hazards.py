"""The behavioural model on synthetic books whose true hazards are known: 10,000 secured loans over three years.

    python benchmarks/known_hazards.py [BOOKS]

Each figure is for the last month. The model is told of the score and of two attributes that are pure noise.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from behaviour.secured_book import FIRST, REPAYS, secured_book, true_hazard, true_pd

from pd_pipeline.core.curves import PERIOD_MONTHS, monthly_chance
from pd_pipeline.core.economy import Outlook
from pd_pipeline.core.runner import Runner
from pd_pipeline.methods.behaviour.default_model.model import Model, with_attributes
from pd_pipeline.methods.behaviour.method import METHOD

from given import Given
from support import workspace

NAMED = ["score", "noise", "colour"]
LAST = "where month = '2022-12-01'"


def measure(seed):
    _, feeds, ledger = secured_book(10_000, 36, seed)
    with tempfile.TemporaryDirectory() as folder:
        history = Given(folder, FIRST.date(), [], ledger)
        space = workspace("2020-01:2022-12", f"behaviour.attributes = {NAMED}", history, **feeds)
        Runner(METHOD, space).run("risk_profiles", "stored_models")
        rows = with_attributes(space.db.execute(f"from risk_profiles {LAST} and dated_loans > 0").df(), NAMED)
        model = Model.model_validate_json(space.db.execute(f"select model from stored_models {LAST}").fetchone()[0])
    hazard, odds = true_hazard(rows["attribute score"], rows["loan_to_value"], 5), model.odds(rows)
    curve, still_open = model.curve("0", Outlook({"": 1}, {}, 0)), np.ones(len(rows))
    lifetime = np.zeros(len(rows))
    for period in np.repeat(range(len(PERIOD_MONTHS)), PERIOD_MONTHS)[:204]:
        defaults = monthly_chance(odds.default + curve.default_shifts[0, period], curve.weights[period])
        lifetime += still_open * defaults
        still_open *= (1 - defaults) * (1 - monthly_chance(odds.repayment + curve.repayment_shifts[0, period], 1 / 12))
    return {
        "PD ÷ true": rows["pd"].mean() / true_pd(hazard, 12).mean(),
        "17-year PD ÷ true": lifetime.mean() / true_pd(hazard, 204).mean(),
        "repayment ÷ true": rows["repayment_rate"].mean() / (1 - (1 - REPAYS) ** 12),
        "score, true -0.8": 50 * np.polyfit(rows["attribute score"], odds.default, 1)[0],
        "LTV, true 1.5": model.default.values["loan_to_value: slope"],
        "covered": true_pd(hazard, 12).between(rows["pd_lower"], rows["pd_upper"]).mean(),
        "noise used": sum(term.name in NAMED[1:] for term in model.default.terms),
    }


if __name__ == "__main__":
    results = pd.DataFrame(map(measure, range(int(sys.argv[1]) if sys.argv[1:] else 6)))
    print(pd.concat([results, results.agg(["mean"])]).round(2).to_string())
