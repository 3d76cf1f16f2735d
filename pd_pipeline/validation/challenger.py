"""An independent challenger for the model document: scikit-learn's gradient boosting, on a model's own inputs."""

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingClassifier

from pd_pipeline.core.arrays import Floats

LEAST_DEFAULTS = 20
FOLDS = 5
_MOST_SURVIVORS = 100_000


def predictions(training: pd.DataFrame, defaulted: "pd.Series[bool]", asked: pd.DataFrame) -> Floats | None:
    """PDs for the `asked` rows; None if there is too little to learn from. Each frame has a column for each input."""
    names = [name for name in asked if name in training and training[name].nunique() > 1 and asked[name].notna().any()]
    outcome = defaulted.to_numpy(dtype=bool)
    if not names or min(outcome.sum(), (~outcome).sum()) < LEAST_DEFAULTS:
        return None
    # A large sample keeps every default, and every n-th survivor with the weight n.
    every = max((~outcome).sum() // _MOST_SURVIVORS, 1)
    kept = outcome | (np.arange(len(outcome)) % every == 0)
    # Small trees and slow learning suit rare events. Nothing is tuned, so the challenger has seen no outcome twice.
    model = HistGradientBoostingClassifier(
        learning_rate=0.04, max_iter=150, max_leaf_nodes=8, l2_regularization=10, early_stopping=False, random_state=0
    )
    model.fit(training.loc[kept, names], outcome[kept], sample_weight=np.where(outcome, 1, every)[kept])
    return np.asarray(model.predict_proba(asked[names])[:, 1])


def out_of_time(inputs: pd.DataFrame, rows: pd.DataFrame) -> "pd.Series[float]":
    """Each cohort's PDs, learnt from the rows whose year had ended by its month. NaN where there were too few."""
    found = pd.Series(np.nan, rows.index)
    for month in rows["month"].unique():
        known, asked = rows["month"] <= month - pd.DateOffset(years=1), rows["month"] == month
        if (pds := predictions(inputs[known], rows["defaulted"][known], inputs[asked])) is not None:
            found[asked] = pds
    return found


def on_other_entities(inputs: pd.DataFrame, rows: pd.DataFrame) -> "pd.Series[float]":
    """For a history that is too short for that: each fifth of the entities is scored by what the others teach."""
    found, fold = pd.Series(np.nan, rows.index), pd.factorize(rows["entity_id"], sort=True)[0] % FOLDS
    for number in range(FOLDS):
        known, asked = fold != number, fold == number
        if (pds := predictions(inputs[known], rows["defaulted"][known], inputs[asked])) is None:
            return found * np.nan
        found[asked] = pds
    return found
