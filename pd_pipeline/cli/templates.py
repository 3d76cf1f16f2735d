"""The files of a new project."""

import textwrap
from itertools import groupby
from pathlib import Path

from pd_pipeline.core.settings.reference import entries
from pd_pipeline.engine.projects import ProjectSettings
from pd_pipeline.feeds.tables import FEEDS

_INTRODUCTION = """\
# Settings of this pd-pipeline project. Each has a default, shown here, so this file works as it is.
# docs/settings.md lists every key.

# The methods to run. Default: each one whose inputs are there.
# methods = ["segments", "behaviour", "pca", "repayment", "edf"]

# A statement without a published_date is known this many days after its date.
# statement_lag_days = 0

# An entity whose latest statement is older gets a reason instead of a result.
# statement_max_age_months = 18

# What DuckDB may hold in memory; beyond it, work spills to disk.
# memory_limit = "2GB"

# A feed needs a section only if its column names differ from ours or its forms are ambiguous. For example:
# [feeds.payments]
# columns = { entity_id = "customerID", due_date = "DueDate" }
# date_format = "%d/%m/%Y"

# Derived values that every method can use. For example:
# [ratios]
# leverage = "equity / total_assets"
# growth = "total_assets / total_assets_1y_ago - 1"
"""
_LONGEST_DEFAULT = 90


def settings_template() -> str:
    """Every section's simple keys, commented out at their defaults."""
    lines = [_INTRODUCTION.rstrip()]
    for section, keys in groupby(entries(ProjectSettings), lambda entry: entry.section):
        if section and "." not in section:
            lines += ["", f"# [{section}]"]
            for entry in keys:
                if entry.default and len(entry.default) <= _LONGEST_DEFAULT:
                    lines += textwrap.wrap(entry.description, 116, initial_indent="## ", subsequent_indent="## ")
                    lines.append(f"# {entry.key} = {entry.default}")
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
