"""Each chart in two widths, of which the browser shows the one that fits: a page's, and a phone's."""

from collections.abc import Callable
from textwrap import fill
from typing import NamedTuple

from matplotlib.figure import Figure

from pd_pipeline.core.canvas import data_address, styled_figure

_PHONE_INCHES = 4.0
_TITLE_LETTERS = 34
# More labels than this do not fit side by side on a phone.
_MOST_LETTERS_ON_AN_AXIS = 44


class Picture(NamedTuple):
    wide: str
    narrow: str


def picture(drawing: Callable[[Figure], bool]) -> Picture | None:
    """None if the drawing says that it has nothing to show."""
    with styled_figure() as figure:
        if not drawing(figure):
            return None
        wide = data_address(figure)
        _narrow(figure)
        return Picture(wide, data_address(figure))


def _narrow(figure: Figure) -> None:
    """Put the panels below each other, or many small ones in pairs, and the legend below. The type stays as large."""
    panels = [axes for axes in figure.axes if axes.get_subplotspec()]
    columns = 2 if len(panels) > 3 else 1
    rows = -(-len(panels) // columns)
    grid = figure.add_gridspec(rows, columns)
    for place, axes in enumerate(panels):
        axes.set_subplotspec(grid[place // columns, place % columns])
        axes.tick_params(labelleft=place % columns == 0 or not axes.get_shared_y_axes().joined(axes, panels[0]))
        size = 7.5 if columns > 1 else 9.5
        title = axes.get_title("left").replace("_", " ") if columns > 1 else axes.get_title("left")
        axes.set_title(fill(title, _TITLE_LETTERS // columns + 2 * columns), size=size)
        if sum(len(label.get_text()) + 1 for label in axes.get_xticklabels()) > _MOST_LETTERS_ON_AN_AXIS:
            axes.tick_params(axis="x", labelrotation=90)
        if (legend := axes.get_legend()) and len(panels) == 1:
            legend.remove()
            figure.legend()
    if legends := list(figure.legends):
        for legend in legends:
            legend.remove()
        figure.legend(loc="outside lower center", ncols=2)
    if heading := figure.get_suptitle():
        figure.suptitle(fill(heading, _TITLE_LETTERS + 12), x=0.01, ha="left", size=9.5, weight="bold")
    figure.set_size_inches(
        _PHONE_INCHES, rows * (1.7 if columns > 1 else 2.9) + 0.5 * bool(legends) + 0.4 * bool(heading)
    )
