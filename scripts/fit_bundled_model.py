"""Rebuild a prior of the EDF, pd_pipeline/methods/edf/<kind>_prior.json.

    python scripts/fit_bundled_model.py bank DATA/us_fdic_panel
    python scripts/fit_bundled_model.py company DATA/us_companies

It runs the product on a copy of that project for one month, and keeps the model that the run publishes. No ratio with
a direction is dropped, and the weights are kept near each other, so that the prior works on the ratios a user has.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb

from pd_pipeline.methods.edf.kinds import BANK, COMPANY
from pd_pipeline.methods.edf.model import Horizon

FOLDER = Path(__file__).parents[1] / "pd_pipeline" / "methods" / "edf"
ABOUT = {
    "bank": {
        "note": "Fitted on the FDIC's quarterly statements of all US banks from 1995, and on their failures. "
        "It knows credit losses and fraud, but few runs and no other country.",
        "country": "US",
        "fitted_as_of": "2025-12-31",
    },
    "company": {
        "note": "Fitted on the yearly statements of listed US companies from 1999 to 2018, and on their bankruptcies: "
        "the American Companies Bankruptcy data of Lombardo and others, CC BY 4.0. The days of the failures are "
        "model-labelled. It knows no private company and no other country.",
        "country": "US",
        "fitted_as_of": "2019-12-31",
    },
}
_COMMON = """
methods = ["edf"]
report.enabled = false
summary.calibration_years = 1

[edf]
bundled_model = false
min_signal = 0.0
max_correlation = 1.0
min_gain_directed = -1000.0
evenness = 300.0
details = false
"""
# What size, growth and turnover say of listed US companies does not carry over to others, so only ratios with a
# direction enter that prior.
_DIRECTED = [f'{name} = "{r.direction}"' for name, r in COMPANY.ratios.items() if r.direction != "any"]
SETTINGS = {
    "bank": _COMMON + '\n[ratios]\nleverage_ratio = "tier1_capital / total_assets"\n',
    "company": _COMMON + "\n[edf.companies.ratios]\n" + "\n".join(_DIRECTED),
}
DIGITS = 6


def standard(horizon: dict) -> dict:
    """The panel's leverage ratio was derived; a user's is a column."""
    for item in (*horizon["trials"], *horizon["probit"]["terms"]):
        if item["ratio"]["name"] == "leverage_ratio":
            item["ratio"] = vars(BANK.ratios["leverage_ratio"])
    return json.loads(Horizon.from_json(horizon).to_json(DIGITS))


def fitted_horizons(kind: str, source: Path) -> list[dict]:
    with tempfile.TemporaryDirectory() as folder:
        project, month = Path(folder), ABOUT[kind]["fitted_as_of"][:7]
        for path in (source / "inbox").glob("*/*"):
            copy = project / path.relative_to(source)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
        (project / "pd.toml").write_text(SETTINGS[kind])
        subprocess.run([sys.executable, "-m", "pd_pipeline", "run", folder, "--month", month], check=True)
        with duckdb.connect(str(project / "warehouse.duckdb"), read_only=True) as db:
            models = "select model_json from edf_models where month = ? order by horizon_years"
            rows = db.execute(models, [f"{month}-01"]).fetchall()
    return [standard(json.loads(text)) for (text,) in rows]


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in ABOUT:
        sys.exit(__doc__)
    target = FOLDER / f"{sys.argv[1]}_prior.json"
    stored = ABOUT[sys.argv[1]] | {"horizons": fitted_horizons(sys.argv[1], Path(sys.argv[2]))}
    target.write_text(json.dumps(stored, separators=(",", ":")) + "\n", encoding="utf-8")
    print(f"Wrote {target.name}, {target.stat().st_size:,} bytes")
