"""The behavioural PD beside a logistic regression and LightGBM, out of time, on card_accounts.

    PD_PIPELINE_DATA=<folder> python benchmarks/default_pd.py [--without-peers]

Each quarter's end from March 2017 to December 2018 is scored from what was known then. The accounts are those with a
status in the month that were not over 90 days late in it or the three before. The outcome is passing 90 days within
twelve months. The few that are still in default, on probation, have a PD of 1 and are left out. The peers learn
 from the monthly cohorts whose year had ended.
"""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss, roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from pd_pipeline.methods.behaviour.method import METHOD

from support import workspace

DATES = pd.date_range("2017-03-01", "2018-12-01", freq="3MS")
FEATURES = ["days", "worst_3", "worst_6", "worst_12", "late_3", "late_6", "late_12", "age"]
# The protocol's rows, from the file alone.
ROWS = """
with statuses as (
    select entity_id, date_trunc('month', as_of_date) as month, days_past_due as days,
        date_diff('month', date '2000-01-01', as_of_date) as number
    from input.delinquency
)
select entity_id, month, days,
    max(days) over last_3 as worst_3, max(days) over last_6 as worst_6, max(days) over last_12 as worst_12,
    countif(days > 0) over last_3 as late_3, countif(days > 0) over last_6 as late_6,
    countif(days > 0) over last_12 as late_12, number - min(number) over account as age,
    coalesce(max(days) over (account range between 1 following and 12 following) > 90, false) as defaults
from statuses
window account as (partition by entity_id order by number), last_3 as (account range 2 preceding),
    last_6 as (account range 5 preceding), last_12 as (account range 11 preceding)
qualify max(days) over (account range 3 preceding) <= 90
order by month, entity_id
"""
GRADE_CHANGES = """
select count(*), avg((grade != before)::int), avg((grade != before)::int) filter (month >= '2017-01-01')
from (
    select month, grade, worst_days_late_12m,
        lag(grade) over account as before, lag(worst_days_late_12m) over account as worst_before
    from customer_scores inner join master_scale on default_pd > lower_pd and default_pd <= upper_pd
    where is_at_risk
    window account as (partition by entity_id order by month)
)
where worst_days_late_12m = 0 and worst_before = 0
"""


def peer_pds(model, rows, tested):
    pds = []
    for day in DATES:
        known = rows[rows["month"] <= day - pd.DateOffset(years=1)]
        model.fit(known[FEATURES].astype(float), known["defaults"])
        pds.append(model.predict_proba(tested.loc[tested["month"] == day, FEATURES].astype(float))[:, 1])
    return np.concatenate(pds)


def main():
    statuses = Path(os.environ["PD_PIPELINE_DATA"]) / "card_accounts/inbox/delinquency/statuses.parquet"
    space = workspace("2014-12:2019-12", delinquency=pd.read_parquet(statuses))
    METHOD.run(space)
    rows = space.db.execute(ROWS).df()
    ours = space.db.execute("select month, entity_id, default_pd from customer_scores where is_at_risk").df()
    tested = rows[rows["month"].isin(DATES)].merge(ours, on=["month", "entity_id"])
    results = {"pd-pipeline": tested["default_pd"].to_numpy()}
    if "--without-peers" not in sys.argv:
        from lightgbm import LGBMClassifier

        results["logistic regression"] = peer_pds(make_pipeline(StandardScaler(), LogisticRegression()), rows, tested)
        trees = LGBMClassifier(num_leaves=8, learning_rate=0.03, n_estimators=200, min_child_samples=200, verbose=-1)
        results["LightGBM"] = peer_pds(trees, rows, tested)
    outcomes = tested["defaults"]
    print(f"{len(tested):,} rows, {outcomes.sum()} defaults")
    for name, pds in results.items():
        power, loss = 2 * roc_auc_score(outcomes, pds) - 1, log_loss(outcomes, pds)
        print(f"{name:20} AR {power:.3f}  log loss {loss:.4f}  predicted ÷ observed {pds.sum() / outcomes.sum():.2f}")
    count, share, lately = space.db.execute(GRADE_CHANGES).fetchall()[0]
    print(f"Of {count:,} months without a late payment in the year before, {share:.1%} changed grade.")
    print(f"From 2017 on, {lately:.1%} did.")


if __name__ == "__main__":
    main()
