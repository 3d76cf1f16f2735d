"""Rebuild pd_pipeline/methods/edf/bundled_model.json.

    python scripts/fit_bundled_model.py DATA/us_call_reports

It runs the product on a copy of that project for December 2017, when the last statement's five years had ended, and
keeps the model that the run publishes.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb

TARGET = Path(__file__).parents[1] / "pd_pipeline" / "edf" / "bundled_model.json"
MONTH = "2017-12"
SETTINGS = 'methods = ["edf"]\n\n[edf]\nbundled_model = false\n'
NOTE = (
    "Fitted on call reports of US banks, mostly small, at seven dates from September 2010 to December 2012, and on "
    "their failures. Failed banks were collected apart from the rest. It knows credit losses after a property bust, "
    "not runs, interest-rate losses, other countries or other accounting. See docs/methods/edf.md."
)


def fitted_horizons(source: Path) -> list[object]:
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
    return [json.loads(text, parse_float=lambda digits: float(f"{float(digits):.10g}")) for (text,) in rows]


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    stored = {"note": NOTE, "horizons": fitted_horizons(Path(sys.argv[1]))}
    TARGET.write_text(json.dumps(stored, separators=(",", ":")) + "\n", encoding="utf-8")
    print(f"Wrote {TARGET.name}, {TARGET.stat().st_size:,} bytes")
