"""The behavioural PD, the stages and the provision on us_mortgages, out of time.

    PD_PIPELINE_DATA=<folder> python benchmarks/mortgages.py [--hindsight] [PROJECT]

Each December from 2006 to 2010 is judged by the year after it. The loans are those on the tape with nothing past due.
A default's loss is its last balance less its recovery, and an open workout gets the mean loss rate of its year's
finished ones. `--hindsight` gives each December the economy that followed as its scenario. PROJECT is a copy that has
been run already.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb
from sklearn.metrics import log_loss, roc_auc_score

# The protocol's rows come from the files alone.
LOANS = """
with outcomes as (
    select facility_id, min(event_date) filter (event = 'default') as default_date,
        sum(amount) filter (event = 'recovery') as recovered
    from input.facility_events group by facility_id
), last_rows as (
    select facility_id, arg_max(amount_outstanding, as_of_date) as last_balance from input.delinquency group by all
)
select year(as_of_date) as year, days_past_due = 0 as is_performing, stage, pd, ecl_12m, ecl, last_balance,
    coalesce(default_date > as_of_date and default_date <= as_of_date + interval 12 month, false) as defaults,
    last_balance - recovered as loss
from input.delinquency as tape
inner join ecl on ecl.facility_id = tape.facility_id and ecl.month = date_trunc('month', as_of_date)
left join outcomes on outcomes.facility_id = tape.facility_id
left join last_rows on last_rows.facility_id = tape.facility_id
where month(as_of_date) = 12 and year(as_of_date) between 2006 and 2010
"""


def run_project(folder):
    data = Path(os.environ["PD_PIPELINE_DATA"]) / "us_mortgages"
    shutil.copytree(data, folder, copy_function=shutil.copyfile)
    for path in (folder, *folder.rglob("*/")):
        path.chmod(0o755)
    if "--hindsight" in sys.argv:
        shutil.copyfile(data / "hindsight/forecasts.csv", folder / "inbox/economy/forecasts.csv")
    subprocess.run([sys.executable, "-m", "pd_pipeline", "run", folder, "--to", "2010-12"], check=True)
    return folder


def report(project):
    with duckdb.connect(project / "warehouse.duckdb", read_only=True) as db:
        loans = db.execute(LOANS).df()
    rows = loans[loans["is_performing"]]
    power, loss = 2 * roc_auc_score(rows["defaults"], rows["pd"]) - 1, log_loss(rows["defaults"], rows["pd"])
    print(f"{len(rows):,} rows, {rows['defaults'].sum():,} defaults: AR {power:.3f}, log loss {loss:.4f}")
    print(rows.groupby("stage")["defaults"].agg(loans="size", default_rate="mean").round(3))
    for year, own in rows.groupby("year"):
        bad = own[own["defaults"]]
        finished = bad.dropna(subset="loss")
        lost = finished["loss"].sum() / finished["last_balance"].sum() * bad["last_balance"].sum()
        in_default = loans[(loans["year"] == year) & (loans["stage"] == 3)].dropna(subset="loss")
        rates = own.groupby("stage")["defaults"].mean().round(3).to_dict()
        print(
            f"{year}: ecl_12m ÷ {lost / 1e6:.1f} million lost = {own['ecl_12m'].sum() / lost:.2f}; "
            f"stage 3 ÷ its final loss = {in_default['ecl'].sum() / in_default['loss'].sum():.2f}; "
            f"default rates by stage {rates}"
        )


if __name__ == "__main__":
    named = [Path(argument) for argument in sys.argv[1:] if not argument.startswith("--")]
    with tempfile.TemporaryDirectory() as scratch:
        report(named[0] if named else run_project(Path(scratch) / "mortgages"))
