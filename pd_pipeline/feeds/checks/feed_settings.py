"""Checking a feed's section of pd.toml against the feed."""

from collections.abc import Sequence

from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.project import Project
from pd_pipeline.core.sandbox import SandboxError, parse_select
from pd_pipeline.core.settings.feeds import FeedSettings, FileSettings
from pd_pipeline.feeds.checks.problems import warning
from pd_pipeline.feeds.records import Check, FileRecord
from pd_pipeline.feeds.shapes.header import plain_name
from pd_pipeline.feeds.tables.feed import Feed

_BY_OUR_NAMES = ("columns", "constants", "from_file_name", "from_title", "thousands", "multiply", "codes", "missing")
# The settings that make sense only for a feed with this column.
# These keep only the further columns that are asked for. A column such as `status` changes with every list.
_WITH_ATTRIBUTES = ("facilities", "delinquency")
_NEEDS = {
    "snapshots": "extract_date",
    "add_up_parts": "amount_due",
    "arrears_in_months": "days_past_due",
    "year_to_date": "period_months",
    "id_length": "entity_id",
}


def _our_names(section: FileSettings) -> dict[str, list[str]]:
    named = {key: getattr(section, key) for key in _BY_OUR_NAMES}
    named["missing"] = named["missing"] if isinstance(named["missing"], dict) else []
    if isinstance(periods := section.periods_in_columns, dict):
        named["periods_in_columns"] = [name for columns in periods.values() for name in columns]
    elif isinstance(periods, str):
        named["periods_in_columns"] = [periods]
    return {key: list(names) for key, names in named.items() if not isinstance(names, bool)}


def _check(feed: Feed, section: FileSettings, listed: Sequence[str]) -> None:
    place = f"pd.toml, feeds.{feed.name}"
    for key, names in _our_names(section).items():
        for name in names:
            if name not in (*feed.names, *listed, *section.listed_columns) and (
                not feed.open or name != plain_name(name)
            ):
                hint = suggestion(name, feed.names) or f" Its columns are {', '.join(feed.names)}."
                hint = f" Write it as {plain_name(name)}." if feed.open else hint
                raise InputError(f"{place}.{key}: the feed has no column {name!r}.{hint}")
    for key, column in _NEEDS.items():
        if getattr(section, key) and column not in feed.names:
            raise InputError(f"{place}.{key}: this is for a feed that has the column {column}.")
    periods = section.periods_in_columns
    if section.sheet == [] or (isinstance(periods, dict) and not all(periods.values())):
        raise InputError(f"{place}: an empty list of sheets, or a period without columns, reads nothing.")
    if periods and not feed.dates:
        raise InputError(f"{place}.periods_in_columns: this feed has no dates.")
    try:
        if section.query and (others := parse_select(section.query, open_pivot=True).tables - {"cells"}):
            raise SandboxError(f"it can read only `cells`, not {min(others)}.")
    except SandboxError as error:
        raise InputError(f"{place}.query: {error}") from None


def unused_settings(feed: Feed, settings: FeedSettings, records: Sequence[FileRecord]) -> list[Check]:
    """Settings that change the values of a column which no file has, as a misspelt name would."""
    given = {name for record in records for name in record.given}
    return [
        warning(
            feed.name, None, "used_setting", f"`{key}` names it, but no file has it.{suggestion(name, given)}", name
        )
        for section in (settings, *settings.files.values())
        for key, names in _our_names(section).items()
        for name in names
        if given and key in ("thousands", "multiply", "codes", "missing") and name not in given
    ]


def checked_settings(project: Project, feed: Feed) -> FeedSettings:
    settings = next((own for key, own in project.settings.feeds.items() if key == feed.name), FeedSettings())
    if feed.name in _WITH_ATTRIBUTES:
        attributes = getattr(getattr(project.settings, "behaviour", None), "attributes", ())
        listed = [*settings.listed_columns, *map(plain_name, attributes)]
        settings = settings.model_copy(update={"further_columns": listed})
    elif settings.listed_columns and not feed.open:
        raise InputError(f"pd.toml, feeds.{feed.name}.further_columns: this feed keeps no further column.")
    for section in (settings, *settings.files.values()):
        _check(feed, section, settings.listed_columns)
        if "snapshots" in section.model_fields_set and section.snapshots != settings.snapshots:
            raise InputError(f"pd.toml, feeds.{feed.name}.files: `snapshots` holds for a whole feed. Set it there.")
    return settings
