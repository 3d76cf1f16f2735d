"""The method's pictures. Each is drawn from totals, so its size does not grow with the entities."""

from matplotlib.figure import Figure

from pd_pipeline.core.canvas import COLOURS, Chart, bars, short
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.settings import Settings

_MOST_CATEGORIES = 4


def loadings_and_ratings(figure: Figure, view: MonthView, settings: Settings) -> bool:
    formulas, ratings = view.table("pca_formulas", order="loading"), view.step("pca/report/ratings")
    categories = sorted({row["category"] for row in formulas})[:_MOST_CATEGORIES]
    if not categories:
        return False
    figure.set_figheight(2.5 * len(categories))
    for category, (left, right) in zip(categories, figure.subplots(len(categories), 2, squeeze=False), strict=True):
        own = [row for row in formulas if row["category"] == category]
        colours = [COLOURS[bool(row["is_against_sense"])] for row in own]
        left.barh([short(row["indicator"]) for row in own], [row["loading"] for row in own], color=colours)
        suffix = "" if category == "all" else f": {short(category)}"
        left.set(
            title=f"Weight of each indicator{suffix}",
            xlabel="orange: the sign is not the one expected" * (COLOURS[1] in colours),
        )
        rated = [row for row in ratings if row["category"] == category]
        bars(right, [row["rating"] for row in rated], {"": [row["entities"] for row in rated]})
        right.tick_params(axis="x", labelrotation=90)
        right.set(title=f"Entities by rating{suffix}" if rated else "No ratings")
    return True


CHARTS: dict[str, Chart] = {"Loadings and ratings": loadings_and_ratings}
