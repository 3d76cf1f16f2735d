"""Drawing with matplotlib, in the report's style, to an image that a page can hold inline."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Literal

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.wording import printable

# A chart draws on the figure, and says whether there was anything to draw.
Chart = Callable[[Figure, MonthView, Settings], bool]

# Okabe and Ito's colours, which stay apart for the colour-blind.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#999933")
PERCENT = FuncFormatter(lambda value, _: f"{100 * value:g}%")
_STYLE: Any = {
    "axes.prop_cycle": f"cycler(color={COLOURS})",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "font.size": 8.5,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "pd-pipeline",
    # A dollar sign in a name is text.
    "text.parse_math": False,
}


@contextmanager
def styled_figure() -> Iterator[Figure]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings(action="ignore", category=UserWarning):
        yield Figure(figsize=(9, 3), layout="constrained")


def draw(chart: Chart, view: MonthView, settings: Settings, form: Literal["svg", "png"] = "svg") -> str | None:
    """The chart as a data address, or None if it has nothing to show."""
    with styled_figure() as figure:
        return data_address(figure, form) if chart(figure, view, settings) else None


def data_address(figure: Figure, form: Literal["svg", "png"] = "svg") -> str:
    image, layout = io.BytesIO(), figure.get_layout_engine()
    if layout:  # Left to itself, `savefig` would draw the whole figure once more only to lay it out.
        layout.execute(figure)
    figure.set_layout_engine(None)
    figure.savefig(image, format=form, dpi=80, metadata={"Date": None, "Creator": None} if form == "svg" else None)
    figure.set_layout_engine(layout)
    return f"data:image/{'svg+xml' if form == 'svg' else form};base64,{base64.b64encode(image.getvalue()).decode()}"


def short(name: object) -> str:
    text = printable(str(name)).lstrip("_")
    return text if len(text) <= 32 else text[:31] + "…"


def heat_map(
    axes: Axes, shares: dict[tuple[Any, Any], float | None], rows: Sequence[Any], columns: Sequence[Any]
) -> None:
    """Shares by (row, column), written in each cell as percentages."""
    values = np.array([[shares.get((row, column)) for column in columns] for row in rows], dtype=float)
    highest = max(np.nan_to_num(values).max(), 1e-9)
    axes.pcolormesh(values, cmap="Blues", vmin=0, vmax=highest, edgecolors="white", linewidth=0.5)
    for (row, column), value in np.ndenumerate(values):
        if not np.isnan(value):
            text = f"{100 * value:.{1 if 0 < value < 0.9995 else 0}f}"
            colour = "white" if value > 0.6 * highest else "black"
            axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", color=colour, size=7.5)
    axes.set_xticks(np.arange(len(columns)) + 0.5, [short(column) for column in columns])
    axes.set_yticks(np.arange(len(rows)) + 0.5, [short(row) for row in rows])
    axes.invert_yaxis()
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def bars(axes: Axes, names: Sequence[Any], series: Mapping[str, Sequence[float]]) -> None:
    width = 0.8 / len(series)
    for place, (name, values) in enumerate(series.items()):
        axes.bar(np.arange(len(names)) + (place - (len(series) - 1) / 2) * width, values, width, label=name)
    axes.set_xticks(range(len(names)), [short(name) for name in names])
    axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    if len(series) > 1:
        axes.legend()


def monthly_lines(axes: Axes, rows: Sequence[dict[str, Any]], name: str, value: str) -> None:
    """A line per `name`, broken at the months that have no value."""
    months = np.array([row["month"] for row in rows], dtype="datetime64[M]")
    span = np.arange(months.min() - 1, months.max() + 2)
    for line in dict.fromkeys(row[name] for row in rows):
        own = np.array([row[name] == line for row in rows])
        values = np.full(len(span), np.nan)
        values[(months[own] - span[0]).astype(int)] = np.array([row[value] for row in rows], dtype=float)[own]
        axes.plot(span.astype("datetime64[D]"), values, marker=".", markersize=4, linewidth=1.3, label=short(line))
    axes.set_xlim(*span[[0, -1]].astype("datetime64[D]"))
    locator = AutoDateLocator(minticks=2, maxticks=8)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))
