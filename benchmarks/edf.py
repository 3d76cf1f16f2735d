"""EDF beside optbinning and LightGBM, out of time.

Usage: PD_PIPELINE_DATA=<folder of data sets> python benchmarks/edf.py [peers] [cycle] [bundled] [synthetic]

Our figures are read from the stage's `edf` table, with each project's own settings. At each scoring date the peers
learn from the same statements and ratios as we do, with the ratios' directions. They need the `benchmarks` extra.
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from lightgbm import LGBMClassifier
from optbinning import BinningProcess
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

sys.path[0] = str(Path(__file__).parents[1] / "tests")

from edf import protocol
from edf.economy import economy

from pd_pipeline.core.months import month_end, month_range, parse_month
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.statistics.power import accuracy_ratio
from pd_pipeline.methods.edf.estimation import fit_horizon
from pd_pipeline.methods.edf.history import History
from pd_pipeline.methods.edf.inputs import prepare_statements

TRENDS = {"rises": "ascending", "falls": "descending", "any": "auto"}
SIGNS = {"rises": 1, "falls": -1, "any": 0}
STATEMENTS = "select entity_id, statement_id from statements where statement_date = $day"


def optbinning(ratios):
    trends = {ratio.name: {"monotonic_trend": TRENDS[ratio.direction]} for ratio in ratios}
    bins = BinningProcess(list(trends), max_n_prebins=40, min_prebin_size=0.002, binning_fit_params=trends)
    return make_pipeline(bins, LogisticRegression())


def lightgbm(ratios):
    signs = [SIGNS[ratio.direction] for ratio in ratios]
    return LGBMClassifier(
        n_estimators=250, num_leaves=8, learning_rate=0.03, reg_lambda=10, monotone_constraints=signs, verbose=-1
    )


def timed(work, *arguments):
    """CPU and wall seconds."""
    cpu, wall = time.process_time(), time.perf_counter()
    work(*arguments)
    return np.array([time.process_time() - cpu, time.perf_counter() - wall])


def with_peers(space, years):
    """The fso cohorts with each peer's PD as a column, and everyone's total fitting time."""
    rows = protocol.cohorts(space, years).query("mode == 'fso'").rename(columns={"pd": "EDF"})
    inputs = prepare_statements(space)
    history = History(space, inputs, month_end(max(space.months)))
    seconds = dict.fromkeys(["EDF", "optbinning", "LightGBM"], 0)
    for month in space.months:
        day = month_end(month)
        sample = history.sample(inputs.candidates, years, day)
        seconds["EDF"] += timed(fit_horizon, sample, inputs.candidates, years, space.settings.edf)
        ratios = [ratio for ratio in inputs.candidates if sample.defaults(~np.isnan(sample.values[ratio.name]))]
        training = pd.DataFrame({ratio.name: sample.values[ratio.name] for ratio in ratios})
        cohort = rows.month == pd.Timestamp(month)
        ids = space.db.execute(STATEMENTS, {"day": day}).df().set_index("entity_id").statement_id
        current = pd.DataFrame(history.values(ratios, ids[rows.entity_id[cohort]].to_numpy()))
        for name, peer in {"optbinning": optbinning(ratios), "LightGBM": lightgbm(ratios)}.items():
            seconds[name] += timed(peer.fit, training, sample.defaulted.astype(int))
            rows.loc[cohort, name] = peer.predict_proba(current)[:, 1]
    rows["capital ratio"] = -rows.benchmark_value.fillna(rows.benchmark_value.median())
    return rows, seconds


def figures(rows, outcome):
    table = {}
    for name in ("EDF", "capital ratio", "optbinning", "LightGBM"):
        table[name] = {
            "AR": accuracy_ratio(rows[name], rows[outcome]),
            "mean AR by date": np.mean(
                [accuracy_ratio(part[name], part[outcome]) for _, part in rows.groupby("month")]
            ),
        }
        if name != "capital ratio":
            table[name]["log loss"] = protocol.log_loss(rows[name], rows[outcome])
            table[name]["predicted / observed"] = rows[name].sum() / rows[outcome].sum()
    return pd.DataFrame(table).T


def peers():
    for case in (protocol.CAPITAL_1Y, protocol.CAPITAL_5Y, protocol.CALL_REPORTS):
        space = protocol.run(case.months, protocol.real_settings(case.project), protocol.real_feeds(case.project))
        rows, seconds = with_peers(space, case.years)
        print(f"\n{case.project}, {case.years}-year horizon: {len(rows):,} rows, {rows.defaulted.sum():,} defaults;")
        print(f"{(~rows.scored).sum()} rows got a reason and count at the training default rate")
        times = pd.DataFrame(seconds, index=["fit CPU s", "fit wall s"]).T
        times[["CPU / ours", "wall / ours"]] = times / times.loc["EDF"]
        print(figures(rows, "defaulted").round(5).join(times.round(1)).to_string(na_rep=""))


def cycle():
    case = protocol.CAPITAL_1Y
    feeds = protocol.real_feeds(case.project, "us_listed_financials")
    rows = protocol.cohorts(protocol.run(case.months, protocol.real_settings(case.project), feeds), 1)
    rows = rows[~rows.entity_id.isin(feeds["market"].entity_id)]
    rows = pd.concat([rows.assign(date=rows.month.dt.strftime("%Y-%m")), rows.assign(date="pooled")])
    table = {
        key: {
            "observed": part.defaulted.sum(),
            "predicted": part.pd.sum(),
            "predicted / observed": part.pd.sum() / part.defaulted.sum(),
            "log loss": protocol.log_loss(part.pd, part.defaulted),
            "AR": accuracy_ratio(part.pd, part.defaulted),
        }
        for key, part in rows.groupby(["date", "mode"])
    }
    print(f"\n{case.project} with us_listed_financials\n{pd.DataFrame(table).T.round(4).to_string()}")


def bundled():
    months = [f"{month:%Y-%m}" for month in month_range(parse_month("2022-02"), parse_month("2024-03"))]
    space = protocol.run(months, Settings(), protocol.real_feeds("us_bank_cash_flows"))
    query = """
        with ranked as (
            select *, rank() over (partition by month order by edf_1y desc) as place,
                rank() over (partition by month order by benchmark_value) as place_by_capital,
                count(*) over (partition by month) as banks
            from edf where edf_1y is not null
        )
        select entity_id, default_date, month, statement_date, edf_1y, edf_5y, implied_rating,
            place, place_by_capital, banks
        from ranked join input.defaults using (entity_id)
        where date_diff('month', month, default_date) in (1, 6, 12) order by all
    """
    print(f"\nThe bundled model on us_bank_cash_flows; place 1 is the riskiest\n{space.db.sql(query).df().to_string()}")


def synthetic():
    months = [f"{year}-12" for year in range(2014, 2020)]
    tables, counts = [], []
    for seed in range(10, 20):
        feeds, truth = economy(seed, banks=400, years=20)
        space = protocol.run(months, Settings(), feeds)
        counts += space.db.sql(
            "select defaults from edf_models where horizon_years = 1 and fallback is null"
        ).fetchall()
        rows = with_peers(space, 1)[0]
        rows = rows[rows.model_id.str.startswith("fitted", na=False)]
        truth["month"] = pd.to_datetime(truth.statement_date).dt.to_period("M").dt.to_timestamp()
        tables.append(figures(rows.merge(truth), "true_pd"))
    print(f"\nTen synthetic systems of 400 banks, {min(counts)[0]} to {max(counts)[0]} defaults to learn from;")
    print(f"means, against the true PDs\n{(sum(tables) / len(tables)).round(4).to_string(na_rep='')}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (peers, cycle, bundled, synthetic)}
    if set(sys.argv[1:]) - set(parts):
        sys.exit(__doc__)
    for name in sys.argv[1:] or parts:
        parts[name]()
