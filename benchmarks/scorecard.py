"""The suggested scorecard beside optbinning's, out of time, on taiwan_cards.

Usage: PD_PIPELINE_DATA=<folder of data sets> python benchmarks/scorecard.py

Both learn from May to July 2005 (April's updates are first ones, so none is an event) and rank August's and September's
updates. Each sees an account as it stood at the end of the month before. Our scores come from running the printed
settings through the scoring engine; the peer's rows are put together here in pandas.
"""

import os
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from optbinning import BinningProcess, Scorecard
from sklearn.linear_model import LogisticRegression

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from pd_pipeline.core.statistics.power import accuracy_ratio
from pd_pipeline.methods.behaviour.method import METHOD
from pd_pipeline.methods.behaviour.suggestion import suggest_scorecard

from support import compute, workspace

ELEMENTS = ["credit_limit", "education", "bill", "repaid", "utilisation", "repaid_share"]
PEERS = {
    "optbinning, defaults": {},
    "optbinning, 40 pre-bins, monotone": {
        "max_n_prebins": 40,
        "min_prebin_size": 0.002,
        "monotonic_trend": "auto_asc_desc",
    },
}


def peer_rows(feeds: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Each update after the first, whether it is an event, and the elements of the month before."""
    rows = feeds["delinquency"].sort_values(["entity_id", "as_of_date"])
    severity = pd.Series(np.searchsorted([30, 60, 90], rows["days_past_due"]), index=rows.index)
    rows["event"] = severity.groupby(rows["entity_id"]).diff() > 0
    rows["statement_date"] = rows.groupby("entity_id")["as_of_date"].shift()
    rows = rows.merge(feeds["statements"], on=["entity_id", "statement_date"]).merge(feeds["entities"], on="entity_id")
    return rows.assign(
        utilisation=rows["bill"] / rows["credit_limit"],
        repaid_share=rows["repaid"] / rows["bill"].where(rows["bill"] != 0),
        month=pd.to_datetime(rows["statement_date"]).dt.to_period("M").dt.to_timestamp(),
    )


def main() -> None:
    folder = Path(os.environ["PD_PIPELINE_DATA"]) / "taiwan_cards"
    feeds = {path.parent.name: pd.read_csv(path, dtype={"entity_id": str}) for path in folder.glob("inbox/*/*")}
    settings = (folder / "pd.toml").read_text()
    rows = peer_rows(feeds)
    train, test = rows[rows["as_of_date"] < "2005-08"], rows[rows["as_of_date"] > "2005-08"]

    space = workspace("2005-07", settings, **feeds)
    start = time.process_time()
    suggested = suggest_scorecard(space, with_history=False)
    seconds = {"pd-pipeline": time.process_time() - start}
    scores = compute(METHOD, "2005-07:2005-08", settings + suggested, **feeds)["customer_scores"]
    safety = {"pd-pipeline": test.merge(scores, on=["entity_id", "month"], how="left")["score"].to_numpy()}
    for name, options in PEERS.items():
        binning = BinningProcess(
            ELEMENTS, categorical_variables=["education"], binning_fit_params=dict.fromkeys(ELEMENTS, options)
        )
        start = time.process_time()
        peer = Scorecard(binning, LogisticRegression()).fit(train[ELEMENTS], train["event"], metric_missing="empirical")
        seconds[name] = time.process_time() - start
        safety[name] = peer.predict_proba(test[ELEMENTS])[:, 0]

    print(suggested)
    print(f"{len(train):,} updates to learn from; {len(test):,} to rank, with {test['event'].sum():,} events")
    events = test["event"].to_numpy()
    accounts = pd.factorize(test["entity_id"])[0]
    draws = np.random.default_rng(0).poisson(size=(200, accounts.max() + 1))
    resampled = {
        name: np.array([accuracy_ratio(-own, events * draw[accounts], draw[accounts]) for draw in draws])
        for name, own in safety.items()
    }
    for name, own in safety.items():
        low, high = np.quantile(resampled["pd-pipeline"] - resampled[name], [0.025, 0.975])
        lead = f"  our lead, 95% bootstrap over accounts: {low:+.4f} to {high:+.4f}" if name in PEERS else ""
        print(f"{name:34} AR {accuracy_ratio(-own, events):.4f}  {seconds[name]:4.1f} s of CPU{lead}")


if __name__ == "__main__":
    main()
