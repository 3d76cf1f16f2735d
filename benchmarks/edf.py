"""The EDF out of time, beside optbinning and LightGBM.

Usage: PD_PIPELINE_DATA=<folder of data sets> python benchmarks/edf.py [PART ...]
The parts are accuracy, peers, cycle, abroad, companies and flags.

Our figures are read from the stage's `edf` table. At each scoring date the peers learn from the same statements and
ratios as we do, with the ratios' directions. They need the `benchmarks` extra.
"""

import json
import runpy
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

sys.path[0] = str(Path(__file__).parents[1] / "tests")

from edf import protocol
from edf.economy import KINDS, quiet_country
from edf.protocol import (
    CALL_REPORTS,
    CAPITAL_1Y,
    CAPITAL_5Y,
    COMPANIES,
    PANEL_1Y,
    PANEL_5Y,
    UKRAINE,
    Case,
    cohorts,
    figures,
)

from pd_pipeline.core.months import month_end
from pd_pipeline.core.statistics.power import accuracy_ratio
from pd_pipeline.methods.edf.history import FirmHistory
from pd_pipeline.methods.edf.kinds import BANK, COMPANY, Kind
from pd_pipeline.methods.edf.ratios import definitions

CASES = (PANEL_1Y, PANEL_5Y, UKRAINE, CAPITAL_1Y, CAPITAL_5Y, CALL_REPORTS)
TRENDS = {"rises": "ascending", "falls": "descending", "any": "auto"}
SIGNS = {"rises": 1, "falls": -1, "any": 0}
A_MINUS = 0.0012

computed = cache(protocol.run_case)


def space_of(case):
    return computed(PANEL_1Y if case == PANEL_5Y else case)


def show(title, table):
    print(f"\n{title}\n{pd.DataFrame(table).T.round(5).to_string(na_rep='')}", flush=True)


def summary(rows, outcome="defaulted"):
    capital = -rows.benchmark_value.fillna(rows.benchmark_value.median())
    by_date = [accuracy_ratio(part.pd, part[outcome]) for _, part in rows.groupby("month")]
    return {
        "rows": len(rows),
        "defaults": rows[outcome].sum(),
        "unscored": (~rows.scored).sum(),
        **figures(rows.pd, rows[outcome]),
        "power by date": np.nanmean(by_date),
        "capital's power": accuracy_ratio(capital, rows[outcome]),
        "one rate's loss": protocol.log_loss(rows[outcome].mean(), rows[outcome]),
        "failed from A-": rows[outcome][rows.pd <= A_MINUS].sum(),
    }


def accuracy():
    show("Mode fso", {f"{case.project}, {case.years}y": summary(cohorts(space_of(case), case)) for case in CASES})


def optbinning(ratios):
    from optbinning import BinningProcess
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline

    trends = {ratio.name: {"monotonic_trend": TRENDS[ratio.direction]} for ratio in ratios}
    bins = BinningProcess(list(trends), max_n_prebins=40, min_prebin_size=0.002, binning_fit_params=trends)
    return make_pipeline(bins, LogisticRegression())


def lightgbm(ratios):
    from lightgbm import LGBMClassifier

    signs = [SIGNS[ratio.direction] for ratio in ratios]
    return LGBMClassifier(
        n_estimators=250, num_leaves=8, learning_rate=0.03, reg_lambda=10, monotone_constraints=signs, verbose=-1
    )


def peers():
    for case in (CAPITAL_1Y, CAPITAL_5Y, CALL_REPORTS):
        db, rows = space_of(case).db, cohorts(space_of(case), case)
        rows = rows.merge(db.sql("select month, entity_id, statement_id from firm_months").df())
        history = FirmHistory(BANK, db.sql("from bank_history order by all").df(), db.sql("from peer_statements").df())
        values = db.sql("from due_statements").df().set_index("statement_id")
        tried = definitions(db.sql("from edf_candidates order by all").df(), BANK, "1y")
        for month, cohort in rows.groupby("month"):
            sample = history.sample(tried, case.years, month_end(month.date()))
            ratios = [ratio for ratio in tried if sample.defaults(~np.isnan(sample.values[ratio.name]))]
            training = pd.DataFrame({ratio.name: sample.values[ratio.name] for ratio in ratios})
            current = values.loc[cohort.statement_id, [BANK.column_of(ratio) for ratio in ratios]]
            current.columns = training.columns
            for peer in (optbinning, lightgbm):
                fitted = peer(ratios).fit(training, sample.defaulted.astype(int))
                rows.loc[cohort.index, peer.__name__] = fitted.predict_proba(current)[:, 1]
        table = {name: figures(rows[name], rows.defaulted) for name in ("pd", "optbinning", "lightgbm")}
        show(f"{case.project}, {case.years}y", table)


def cycle():
    listed = protocol.real_feeds("us_listed_financials")["market"].entity_id
    for title, case, space in (
        ("us_fdic_panel, without market data", PANEL_1Y, space_of(PANEL_1Y)),
        ("ukraine_banks, without market data", UKRAINE, space_of(UKRAINE)),
        ("us_bank_capital, with us_listed_financials", CAPITAL_1Y, computed(CAPITAL_1Y, "us_listed_financials")),
    ):
        table = {}
        for mode in ("fso", "cca"):
            rows = cohorts(space, case, mode)
            rows = rows[~rows.entity_id.isin(listed)]
            years = rows.groupby(rows.month.dt.year)
            table[mode] = {**figures(rows.pd, rows.defaulted), **years.pd.sum().round().loc[2008:2013]}
        show(title, table | {"observed": dict(years.defaulted.sum().loc[2008:2013])})


def abroad():
    """The prior where little is known."""
    case, table = Case("", 1, protocol.yearly(2010, 2018)), {}
    pooled = []
    for seed in range(10, 20):
        space = protocol.run(case.months, f"[edf]\ndetails = false\nkinds = {list(KINDS)}", quiet_country(seed)[0])
        pooled.append(cohorts(space, case))
        table[f"synthetic {seed}"] = summary(pooled[-1])
    table["synthetic, all"] = summary(pd.concat(pooled))
    # The prior was fitted on these banks, so this shows what is lost with the columns, and no more.
    feeds = protocol.real_feeds(PANEL_1Y.project)
    few = ["entity_id", "statement_date", "period_months", "total_assets", "equity", "net_income"]
    feeds["entities"] = feeds["entities"].assign(country="ZZ")
    feeds["statements"] = feeds["statements"][few].query("statement_date >= @pd.Timestamp('2014').date()")
    case = replace(PANEL_1Y, months=protocol.yearly(2015, 2025, "03"))
    space = protocol.run(case.months, "statement_lag_days = 60\nedf.details = false", feeds)
    table["US from 2014 as if abroad, equity and profit only"] = summary(cohorts(space, case))
    show("Mode fso with the prior", table)


def companies():
    """The companies' own model, and then a prior that has not seen the years on which it is tried."""
    feeds = protocol.real_feeds(COMPANIES.project)
    rows = feeds["statements"].assign(statement_date=pd.to_datetime(feeds["statements"].statement_date))
    columns = {
        "all columns": list(rows),
        "no market value": [name for name in rows if name != "market_value"],
        "assets, liabilities, profit": [
            "entity_id",
            "statement_date",
            "total_assets",
            "total_liabilities",
            "net_income",
        ],
    }
    table = {}
    for name, kept in columns.items():
        space = protocol.run(COMPANIES.months, COMPANIES.settings, feeds | {"statements": rows[kept]})
        table[name] = summary(cohorts(space, COMPANIES))
    show("us_companies, own model", table)

    script = runpy.run_path(str(Path(__file__).parents[1] / "scripts" / "fit_bundled_model.py"))
    models = protocol.run(["2009-12"], script["SETTINGS"]["company"], feeds).db.sql("from edf_models").df()
    early = COMPANY.stored_prior() | {"horizons": [json.loads(text) for text in models.model_json]}
    priors = {BANK: BANK.stored_prior(), COMPANY: early}
    case, table = replace(COMPANIES, months=protocol.yearly(2010, 2018, "03")), {}
    later, abroad = rows[rows.statement_date >= "2009"], feeds["entities"].assign(country="ZZ")
    with patch.object(Kind, "stored_prior", lambda kind: priors[kind]):
        for name, kept in columns.items():
            for told, defaults in (("without", []), ("with", feeds["defaults"])):
                given = {"entities": abroad, "statements": later[kept], "defaults": defaults}
                space = protocol.run(case.months, "statement_lag_days = 90\nedf.details = false", given)
                space.db.register("failures", feeds["defaults"])
                space.db.execute("insert into input.defaults by name from failures")
                table[f"{name}, {told} own defaults"] = summary(cohorts(space, case))
    show("us_companies from 2010 as if abroad, from a prior fitted as of 2009", table)


def flags():
    space = protocol.run(["2022-12"], PANEL_1Y.settings, protocol.real_feeds(PANEL_1Y.project))
    counts = """
        select coalesce(flag, 'any') as flag, count(distinct entity_id) as banks,
            (select count(edf_1y) from edf where mode = 'fso') as scored
        from edf_flags group by rollup (edf_flags.flag) order by all
    """
    failures = """
        select name, default_date, edf.total_assets, implied_rating, string_agg(description, '; ') as flags
        from edf join input.defaults using (entity_id) join input.entities using (entity_id)
        left join edf_flags using (month, entity_id)
        where mode = 'fso' and year(default_date) = 2023 group by all order by default_date
    """
    print("\nFlags on us_fdic_panel in December 2022")
    for query in (counts, failures):
        print(space.db.sql(query).df().to_string(index=False))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (accuracy, peers, cycle, abroad, companies, flags)}
    if set(sys.argv[1:]) - set(parts):
        sys.exit(__doc__)
    for name in sys.argv[1:] or parts:
        parts[name]()
