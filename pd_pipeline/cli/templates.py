"""The files of a new project."""

import textwrap
from itertools import groupby
from pathlib import Path

from pd_pipeline.core.settings.reference import Entry, entries
from pd_pipeline.engine.projects import ProjectSettings
from pd_pipeline.feeds.tables import FEEDS

# The settings that people change, each with an example where its default is empty.
COMMON_SETTINGS = {
    "methods": '["behaviour", "repayment"]',
    "statement_lag_days": None,
    "memory_limit": None,
    "feeds.<name>.columns": '{ entity_id = "CustomerID", due_date = "DueDate" }',
    "feeds.<name>.date_format": '"%d/%m/%Y"',
    "feeds.<name>.max_rejected_share": None,
    "capital.rules": None,
    "capital.lgd": "0.45",
    "report.title": None,
    "closing.strict": None,
    "schedule.timezone": None,
    "schedule.day": None,
    "notify.command": '["mail", "-s", "PD run", "risk-team"]',
}
# A new project starts with these. They are not the defaults, since that would change older projects' results.
_SWITCHED_ON = {"statement_lag_days": "60", "capital.rules": '"basel3"', "closing.strict": "true"}
_INTRODUCTION = """\
## The settings that people change most. This file works as it is. To use a setting, remove the # before it.
## All the others: pd-pipeline help settings"""


def common_entries() -> dict[str, Entry]:
    known = {f"{entry.section}.{entry.key}".lstrip("."): entry for entry in entries(ProjectSettings)}
    return {name: known[name] for name in COMMON_SETTINGS}


def settings_template() -> str:
    lines = [_INTRODUCTION]
    for section, keys in groupby(common_entries().items(), lambda item: item[1].section):
        # TOML allows a section once, and `check` may propose one for this feed.
        heading = f"# [{section.replace('<name>', 'payments')}]" if "<name>" in section else f"[{section}]"
        lines += [f"\n{heading}"] if section else [""]
        for name, entry in keys:
            lines += textwrap.wrap(entry.description, 116, initial_indent="## ", subsequent_indent="## ")
            value = _SWITCHED_ON.get(name) or COMMON_SETTINGS[name] or entry.default
            lines.append(f"{'' if name in _SWITCHED_ON else '# '}{entry.key} = {value}")
    return "\n".join(lines) + "\n"


def write_templates(folder: Path) -> list[Path]:
    """Write what the folder lacks, and return those paths. A feed that has files gets no template."""
    contents = {folder / "pd.toml": settings_template()}
    for feed in FEEDS.values():
        if not any((folder / "inbox" / feed.name).glob("*")):
            contents[folder / "inbox" / feed.name / "template.csv"] = ",".join(feed.names) + "\n"
    missing = [path for path in contents if not path.exists()]
    for path in missing:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(contents[path], encoding="utf-8")
    return missing
