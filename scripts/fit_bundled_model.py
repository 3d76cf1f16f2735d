"""Rebuild pd_pipeline/methods/edf/bundled_model.json, the prior of the EDF.

    python scripts/fit_bundled_model.py DATA/us_fdic_panel

It runs the product on a copy of that project for one month, and keeps the model that the run publishes. No ratio is
dropped and the weights are kept near each other, so that the prior works on whichever ratios a user has.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb

from pd_pipeline.methods.edf.catalogue import DEFAULT_RATIOS
from pd_pipeline.methods.edf.model import Horizon

TARGET = Path(__file__).parents[1] / "pd_pipeline" / "methods" / "edf" / "bundled_model.json"
ABOUT = {
    "note": "Fitted on the FDIC's quarterly statements of all US banks from 1995, and on their failures. "
    "It knows credit losses and fraud, but few runs and no other country.",
    "country": "US",
    "fitted_as_of": "2025-12-31",
}
MONTH = ABOUT["fitted_as_of"][:7]
SETTINGS = """
methods = ["edf"]

[report]
enabled = false

[summary]
calibration_years = 1

[ratios]
leverage_ratio = "tier1_capital / total_assets"

[edf]
bundled_model = false
min_signal = 0.0
max_correlation = 1.0
min_gain_directed = -1000.0
evenness = 300.0
details = false
"""
DIGITS = 6


def standard(horizon: dict) -> dict:
    """The panel's leverage ratio was derived; a user's is a column."""
    for item in (*horizon["trials"], *horizon["probit"]["terms"]):
        if item["ratio"]["name"] == "leverage_ratio":
            item["ratio"] = vars(DEFAULT_RATIOS["leverage_ratio"])
    return json.loads(Horizon.from_json(horizon).to_json(DIGITS))


def fitted_horizons(source: Path) -> list[dict]:
    with tempfile.TemporaryDirectory() as folder:
        project = Path(folder)
        for path in (source / "inbox").glob("*/*"):
            copy = project / path.relative_to(source)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
        (project / "pd.toml").write_text(SETTINGS)
        subprocess.run([sys.executable, "-m", "pd_pipeline", "run", folder, "--month", MONTH], check=True)
        with duckdb.connect(str(project / "warehouse.duckdb"), read_only=True) as db:
            rows = db.execute("select model_json from edf_models order by horizon_years").fetchall()
    return [standard(json.loads(text)) for (text,) in rows]


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    stored = ABOUT | {"horizons": fitted_horizons(Path(sys.argv[1]))}
    TARGET.write_text(json.dumps(stored, separators=(",", ":")) + "\n", encoding="utf-8")
    print(f"Wrote {TARGET.name}, {TARGET.stat().st_size:,} bytes")
