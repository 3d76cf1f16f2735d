"""Numbers and names as a reader wants them."""

from collections.abc import Sequence
from typing import Any


def percent(value: float | None) -> str:
    """A fraction, with enough digits that a small PD never reads as 0, nor a large one as certain."""
    if value is None:
        return "–"
    if value in (0, 1):
        return f"{value:.0%}"
    if value < 0.00001 or value > 0.9999:
        return "<0.001%" if value < 0.5 else ">99.99%"
    return f"{value:.{3 if value < 0.001 else 2 if value < 0.1 or value > 0.999 else 1}%}"


def number(value: Any) -> str:
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:.4g}"
    return str(value)


def amount(value: float | None, signed: bool = False) -> str:
    """Money, in whatever unit the files use: whole units from 1,000, and two decimals below."""
    if value is None:
        return "–"
    text = f"{abs(value):,.{0 if abs(value) >= 1000 or value == 0 else 2}f}"
    return ("−" if value < 0 else "+" * (signed and value > 0)) + text


def counted(count: int, singular: str, plural: str | None = None) -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def printable(text: str) -> str:
    """Text from a file must not be able to move the terminal's cursor."""
    return "".join(character if character.isprintable() else repr(character)[1:-1] for character in text)


def rounded_parts(parts: Sequence[float], total: int) -> list[int]:
    """Whole numbers that add up to `total`. Where plain rounding misses it, the parts nearest a half give way."""
    whole = [round(part) for part in parts]
    missing = total - sum(whole)
    step = 1 if missing > 0 else -1
    nearest = sorted(range(len(parts)), key=lambda at: (parts[at] == 0, step * (whole[at] - parts[at])))
    for at in nearest[: abs(missing)]:
        whole[at] += step
    return whole


def folded(name: str) -> str:
    """A type or kind as it is compared: "Term loan", "term_loan" and "TermLoan" are one."""
    return name.lower().replace(" ", "").replace("_", "").replace("-", "")
