"""The setting `codes`: what the codes in a column stand for."""

from collections.abc import Mapping

from pd_pipeline.core.database import literal
from pd_pipeline.core.settings.feeds import FileSettings
from pd_pipeline.feeds.tables.feed import Feed
from pd_pipeline.feeds.tables.loans import DELINQUENCY, EVENTS
from pd_pipeline.feeds.values.spellings import EXACT, as_written


def _case(cell: str, meanings: Mapping[str, str | int | float | None], otherwise: str) -> str:
    spelt = {
        code: "null"
        if meaning is None
        else literal(f"{meaning:.15f}{EXACT}" if type(meaning) is float else str(meaning))
        for code, meaning in meanings.items()
    }
    cases = " ".join(f"when {literal(code.strip().lower())} then {meaning}" for code, meaning in spelt.items())
    return f"case lower(coalesce({cell}, '')) {cases} else {otherwise} end" if cases else otherwise


def decoded_cells(feed: Feed, settings: FileSettings, cells: Mapping[str, tuple[str, str]]) -> dict[str, str]:
    """SQL for the text of each column that has codes, from SQL for its cell and that cell's type.

    A code in `days_past_due` that stands for an event goes to the column `event`, unless the file fills that itself.
    """
    texts = {name: as_written(*cell) for name, cell in cells.items()}
    decoded = {name: _case(texts[name], codes, texts[name]) for name, codes in settings.codes.items() if name in cells}
    if feed is DELINQUENCY and "days_past_due" in decoded:
        status, codes = texts["days_past_due"], settings.codes["days_past_due"]
        events = {code: meaning for code, meaning in codes.items() if meaning in EVENTS}
        decoded["days_past_due"] = _case(status, {**codes, **dict.fromkeys(events)}, status)
        own = decoded.get("event") or texts.get("event", "null")
        decoded["event"] = f"coalesce(nullif({own}, ''), {_case(status, events, 'null::varchar')})"
    return decoded
