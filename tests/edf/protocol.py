"""Out-of-time trials through the stage: the banks that filed for a date, their published EDF, and their fate."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pd_pipeline.core.months import parse_month
from pd_pipeline.core.statistics.power import accuracy_ratio
from pd_pipeline.methods.edf.method import METHOD

from support import real_data, workspace

# A bank that gets a reason still counts, at the model's mean EDF: refusing hard cases must not improve a figure.
COHORTS = """
select
    edf.month, edf.entity_id, edf.mode, edf.benchmark_value, edf.edf_1y is not null as scored,
    coalesce(if($years = 1, edf.edf_1y, edf.edf_5y), models.mean_edf) as pd,
    coalesce(failures.default_date <= last_day(edf.month) + to_years($years), false) as defaulted
from edf
join edf_models as models on edf.month = models.month and edf.kind = models.kind and models.horizon_years = $years
left join (select entity_id, min(default_date) as default_date from input.defaults group by all) as failures
    using (entity_id)
where edf.statement_date = last_day(edf.month - to_months($months_late)) and edf.total_assets > 0
    and (edf.benchmark_value is not null or not $needs_equity)
order by all
"""


@dataclass(frozen=True)
class Case:
    """A prior fitted on US firms knows their future, so only the other cases use it."""

    project: str
    years: int
    months: tuple[str, ...]
    months_late: int = 0
    needs_equity: bool = False

    @property
    def settings(self):
        text = (real_data(self.project) / "pd.toml").read_text()
        text = text if "[edf]" in text else text + "\n[edf]\n"
        return text.replace(
            "[edf]\n", f"[edf]\ndetails = false\nbundled_model = {str(self.project[:3] != 'us_').lower()}\n"
        )


def yearly(first, last, month="12"):
    return tuple(f"{year}-{month}" for year in range(first, last + 1))


PANEL_1Y = Case("us_fdic_panel", 1, yearly(2007, 2025, "03"), 3, True)
PANEL_5Y = Case("us_fdic_panel", 5, yearly(2007, 2011, "03"), 3, True)
UKRAINE = Case("ukraine_banks", 1, yearly(2009, 2016))
CAPITAL_1Y = Case("us_bank_capital", 1, yearly(2008, 2013))
CAPITAL_5Y = Case("us_bank_capital", 5, yearly(2006, 2010))
COMPANIES = Case("us_companies", 1, yearly(2006, 2018, "03"), 3)
CALL_REPORTS = Case("us_call_reports", 1, ("2011-12", "2012-06", "2012-12"))


def real_feeds(*projects):
    feeds = {}
    for project in projects:
        for path in sorted((real_data(project) / "inbox").glob("*/*")):
            rows = pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path, dtype={"entity_id": str})
            feeds.setdefault(path.parent.name, []).append(rows)
    return {name: pd.concat(parts) for name, parts in feeds.items()}


def run(months, settings, feeds):
    """The workspace after the stage has computed these months."""
    space = replace(workspace(months[0], settings, **feeds), months=[parse_month(text) for text in months])
    METHOD.run(space)
    return space


def run_case(case, *more_projects):
    return run(case.months, case.settings, real_feeds(case.project, *more_projects))


def cohorts(space, case, mode="fso"):
    given = {"years": case.years, "months_late": case.months_late, "needs_equity": case.needs_equity}
    rows = space.db.execute(COHORTS, given).df()
    return rows[rows.month.dt.strftime("%Y-%m").isin(case.months) & (rows["mode"] == mode)].reset_index(drop=True)


def log_loss(chance, defaulted):
    """`defaulted` may be a true probability, which gives the expected loss."""
    return float(-np.mean(defaulted * np.log(chance) + (1 - defaulted) * np.log1p(-chance)))


def figures(chance, defaulted):
    return pd.Series(
        {
            "power": accuracy_ratio(chance, defaulted),
            "log_loss": log_loss(chance, defaulted),
            "level": np.sum(chance) / np.sum(defaulted),
        }
    )
