"""Our transition counting beside transitionMatrix's cohort estimator, on taiwan_cards.

Usage: PD_PIPELINE_DATA=<folder of data sets> python benchmarks/transitions.py

Both start from rows in memory. The peer is handed ranks, sorted and on whole-number ids, at no cost. Our time is the
whole behaviour stage from days past due: updates, counts, matrices, curves and grids, at both levels for six months.
"""

import os
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import transitionMatrix
from transitionMatrix.estimators.cohort_estimator import CohortEstimator

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from pd_pipeline.methods.behaviour.method import METHOD

from support import workspace

RANKS = [6, 5, 4, 3]
REPEATS = 3


def ours(delinquency: pd.DataFrame) -> tuple[float, np.ndarray]:
    space = workspace("2005-04:2005-09", delinquency=delinquency)
    start = time.process_time()
    METHOD.run(space)
    seconds = time.process_time() - start
    total = "month = '2005-09-01' and level = 'facility' and period_end is null"
    cells = space.db.execute(f"from transition_matrix where {total}").df()
    return seconds, cells.pivot(index="from_rank", columns="to_rank", values="probability").loc[RANKS, RANKS].to_numpy()


def peer(delinquency: pd.DataFrame) -> tuple[float, np.ndarray]:
    rows = pd.DataFrame(
        {
            "ID": pd.factorize(delinquency["facility_id"])[0],
            "Time": pd.factorize(delinquency["as_of_date"], sort=True)[0],
            "State": np.searchsorted([30, 60, 90], delinquency["days_past_due"]),
        }
    ).sort_values(["ID", "Time"])
    states = transitionMatrix.StateSpace([(str(state), str(rank)) for state, rank in enumerate(RANKS)])
    estimator = CohortEstimator(states=states, cohort_bounds=list(range(6)), ci={"method": "goodman", "alpha": 0.05})
    start = time.process_time()
    with warnings.catch_warnings(action="ignore"):
        estimator.fit(rows)
    return time.process_time() - start, estimator.average_matrix


def main() -> None:
    path = Path(os.environ["PD_PIPELINE_DATA"]) / "taiwan_cards/inbox/delinquency/delinquency.csv.gz"
    delinquency = pd.read_csv(path, dtype={"entity_id": str})
    best = {
        name: min((count(delinquency) for _ in range(REPEATS)), key=lambda run: run[0])
        for name, count in {"pd-pipeline": ours, "transitionMatrix": peer}.items()
    }
    for name, (seconds, _) in best.items():
        print(f"{name:17} {seconds:5.2f} s of CPU, best of {REPEATS}")
    (our_seconds, our_matrix), (peer_seconds, peer_matrix) = best.values()
    print(f"transitionMatrix takes {peer_seconds / our_seconds:.1f} times as long")
    print(f"greatest difference between the matrices: {np.abs(our_matrix - peer_matrix).max():.1e}")


if __name__ == "__main__":
    main()
