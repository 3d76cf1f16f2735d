"""The method's pictures. Each is drawn from totals, so its size does not grow with the entities."""

from matplotlib.figure import Figure

from pd_pipeline.core.canvas import Chart, bars, heat_map
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.settings import Settings


def segment_migration(figure: Figure, view: MonthView, settings: Settings) -> bool:
    classes = view.table("segment_classes", order="segment_class")
    if not classes:
        return False
    sizes, migration = figure.subplots(1, 2)
    numbers = [row["segment_class"] for row in classes]
    bars(sizes, [f"{row['segment_class']} {row['stability']}" for row in classes], {"": [r["banks"] for r in classes]})
    sizes.set(title="Banks by class", ylabel="banks")
    moves = view.step("segments/report/moves")
    heat_map(migration, {(row["from_class"], row["to_class"]): row["share"] for row in moves}, numbers, numbers)
    migration.set(title="Monthly moves over the last year, % of row", xlabel="to class", ylabel="from class")
    return True


CHARTS: dict[str, Chart] = {"Banks by class, and migration between classes": segment_migration}
