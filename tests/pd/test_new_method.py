"""A method is a folder of code, a folder of SQL and a line in the registry. Nothing else needs to know it."""

import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

from support import cli_process, query, write_project

ROOT = Path(__file__).parents[2]
FILES = {
    "methods/gearing/__init__.py": "",
    "methods/gearing/method.py": """
from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import Finding, KeyFigures
from pd_pipeline.core.pds import Pds
from pd_pipeline.core.schema import ENTITY_ID, MONTH, Table, probability
from pd_pipeline.core.settings.base import Section
from pd_pipeline.core.stage import Method


class GearingSettings(Section):
    scale: float = 0.01
    "The PD of a firm without equity."


METHOD = Method(
    name="gearing",
    label="Gearing",
    package=__package__,
    description="A PD from debt alone.",
    about="More debt, more risk.",
    settings=GearingSettings,
    tables=(Table("gearing", "The PDs.", ("month", "entity_id"), (MONTH, ENTITY_ID, probability("pd", "The PD."))),),
    has_inputs=lambda workspace: workspace.has_rows("statements"),
    pds=Pds("gearing/gearing_pds"),
    figures=KeyFigures("gearing/report/key_figures", [Line("firms", "firms with a gearing")]),
    attention=lambda view: [Finding("amber", "Debt is high.")],
    explain=lambda case: case.steps(*case.pair("gearing"), [Line("pd", "scale × debt ÷ assets")]),
)
""",
    "sql/gearing/gearing.sql": """
select month, entity_id, $scale * (1 - equity / total_assets) as pd
from statements inner join months on latest_from <= month and month < latest_until
""",
    "sql/gearing/gearing_pds.sql": "select month, entity_id, pd, pd as calibrated_pd from gearing",
    "sql/gearing/report/key_figures.sql": "select count(*) as firms from gearing where month = $month",
}


@pytest.mark.slow
def test_a_sixth_method_reaches_the_final_pd_the_provision_the_backtest_the_report_and_explain(tmp_path):
    package = shutil.copytree(ROOT / "pd_pipeline", tmp_path / "pd_pipeline")
    for name in ("assets", "sql", "expectations"):
        shutil.copytree(ROOT / name, package / name, dirs_exist_ok=True)
    for name, text in FILES.items():
        (package / name).parent.mkdir(parents=True, exist_ok=True)
        (package / name).write_text(text, encoding="utf-8")
    registry = package / "methods/registry.py"
    registry.write_text(registry.read_text().replace('"edf",', '"edf", "gearing",'))

    firms = pd.DataFrame({"entity_id": list("abcd"), "equity": [10, 20, 30, 40], "total_assets": 100})
    project = write_project(
        tmp_path / "project",
        "methods = ['gearing']\ngearing.scale = 0.1",
        statements=firms.assign(statement_date="2023-01-31"),
        defaults="entity_id,default_date\na,2023-06-01",
        exposures="entity_id,facility_id,as_of_date,amount_outstanding\nb,deposit,2024-01-31,1000",
    )
    there = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path)}}
    cli_process("run", project, "--month", "2024-01", **there)

    assert query(project, "from obligor_pd order by all").pd.tolist() == pytest.approx([1, 0.08, 0.07, 0.06])
    assert query(project, "from ecl").ecl.tolist() == pytest.approx([0.08 * 0.45 * 1000])
    assert query(project, "from backtest where method = 'gearing' and metric = 'accuracy_ratio'").value.tolist() == [1]
    assert query(project, "from watchlist order by position").entity_id.tolist() == list("bcd")
    page = (project / "reports/2024-01.html").read_text()
    assert all(text in page for text in ("More debt, more risk.", "firms with a gearing", "Debt is high."))
    explained = cli_process("explain", project, "b", **there).stdout
    assert "Final PD 8.00%, grade B-, by Gearing" in explained
    assert "scale × debt ÷ assets" in explained
