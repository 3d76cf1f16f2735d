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
    ranked = "select segment_class, count(pd) as banks from segment_ranks where month = $month and default_date is null"
    banks = {row["segment_class"]: row["banks"] for row in view.rows(f"{ranked} group by all")}
    bars(sizes, [f"{r['segment_class']} {r['stability']}" for r in classes], {"": [banks.get(n, 0) for n in numbers]})
    sizes.set(title="Ranked banks by class", ylabel="banks")
    moves = view.step("segments/report/moves")
    heat_map(migration, {(row["from_class"], row["to_class"]): row["share"] for row in moves}, numbers, numbers)
    migration.set(title="Monthly moves over the last year, % of row", xlabel="to class", ylabel="from class")
    return True


CHARTS: dict[str, Chart] = {"Banks by class, and migration between classes": segment_migration}
