"""Out-of-time trials through the stage: the banks that filed on a scoring date, their published EDF, and their fate."""

import tomllib
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pd_pipeline.core.months import parse_month
from pd_pipeline.core.settings import Settings
from pd_pipeline.methods.edf.method import METHOD

from support import real_data, workspace

# A bank that gets a reason still counts, at the training default rate: refusing hard cases must not improve a figure.
COHORTS = """
select
    edf.month, edf.entity_id, edf.mode, edf.model_id, edf.benchmark_value, edf.edf_1y is not null as scored,
    coalesce(if($years = 1, edf.edf_1y, edf.edf_5y), models.default_rate) as pd,
    coalesce(failures.default_date <= edf.statement_date + to_years($years), false) as defaulted
from edf
join edf_models as models on edf.month = models.month and models.horizon_years = $years
left join (select entity_id, min(default_date) as default_date from input.defaults group by all) as failures
    using (entity_id)
where edf.statement_date = last_day(edf.month) and edf.total_assets > 0
order by all
"""


@dataclass(frozen=True)
class Case:
    project: str
    years: int
    months: tuple[str, ...]


CAPITAL_1Y = Case("us_bank_capital", 1, tuple(f"{year}-12" for year in range(2008, 2014)))
CAPITAL_5Y = Case("us_bank_capital", 5, tuple(f"{year}-12" for year in range(2006, 2011)))
CALL_REPORTS = Case("us_call_reports", 1, ("2011-12", "2012-06", "2012-12"))


def real_feeds(*projects):
    feeds = {}
    for project in projects:
        for path in sorted((real_data(project) / "inbox").glob("*/*")):
            rows = pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path, dtype={"entity_id": str})
            feeds.setdefault(path.parent.name, []).append(rows)
    return {name: pd.concat(parts) for name, parts in feeds.items()}


def real_settings(project):
    return Settings.model_validate(tomllib.loads((real_data(project) / "pd.toml").read_text()))


def run(months, settings, feeds):
    """The workspace after the stage has computed these months."""
    space = replace(workspace(months[0], **feeds), settings=settings, months=[parse_month(text) for text in months])
    METHOD.run(space)
    return space


def cohorts(space, years, months=None):
    rows = space.db.execute(COHORTS, {"years": years}).df()
    return rows[rows.month.dt.strftime("%Y-%m").isin(months)] if months else rows


def log_loss(chance, defaulted):
    """`defaulted` may be a true probability, which gives the expected loss."""
    return float(-np.mean(defaulted * np.log(chance) + (1 - defaulted) * np.log1p(-chance)))
