"""What the demo prints when it has run."""

import shlex
import shutil
import sys
from pathlib import Path

from pd_pipeline.core.database import read_sql, scalar
from pd_pipeline.core.months import label
from pd_pipeline.core.project import Project
from pd_pipeline.store.warehouse import open_warehouse


def summarise(project: Project, folder: Path) -> str:
    with open_warehouse(project) as db:
        month = scalar(db, "select max(month) from audit.months")
        findings = db.execute(read_sql("demo/findings"), {"month": month}).fetchall()
        riskiest = scalar(db, "select arg_max(entity_id, edf_1y) from edf where month = ? and mode = 'fso'", [month])
    command, where = _command(), shlex.quote(str(folder))
    query = f"select entity_id, edf_1y, implied_rating from edf where month = '{month}' and mode = 'fso'"
    return "\n".join(
        [
            f"\nResults for {label(month)}. Banks, brokers and firms are synthetic; PrivatBank's figures are real.\n",
            *(f"  {method:<10} {finding}" for method, finding in findings),
            f"\nOpen the report, {folder / 'reports' / label(month)}.html, or try:\n",
            f"  {command} explain {where} {riskiest}",
            f'  {command} sql {where} "{query} order by 2 desc limit 5"',
            f"  {command} ui {where}",
        ]
    )


def _command() -> str:
    """The command as the user must type it: by its path if it is not on PATH."""
    script = Path(sys.argv[0])
    if shutil.which("pd-pipeline") or script.name != "pd-pipeline":
        return "pd-pipeline"
    return shlex.quote(sys.argv[0])
