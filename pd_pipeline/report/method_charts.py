"""Each method's own picture. Every one is drawn from totals, so its size does not grow with the entities."""

from matplotlib.figure import Figure

from pd_pipeline.report.canvas import COLOURS, PERCENT, Chart, bars, heat_map, monthly_lines, short
from pd_pipeline.settings import Settings
from pd_pipeline.warehouse.month_view import MonthView

_MOST_CATEGORIES = 4
_MOST_PERIODS = 12
_MOST_CURVES = 8


def segment_migration(figure: Figure, view: MonthView, settings: Settings) -> bool:
    classes = view.table("segment_classes", order="segment_class")
    if not classes:
        return False
    sizes, migration = figure.subplots(1, 2)
    numbers = [row["segment_class"] for row in classes]
    bars(sizes, [f"{row['segment_class']} {row['stability']}" for row in classes], {"": [r["banks"] for r in classes]})
    sizes.set(title="Banks by class", ylabel="banks")
    moves = view.step("report/segment_moves")
    heat_map(migration, {(row["from_class"], row["to_class"]): row["share"] for row in moves}, numbers, numbers)
    migration.set(title="Monthly moves over the last year, % of row", xlabel="to class", ylabel="from class")
    return True


def pd_grid(figure: Figure, view: MonthView, settings: Settings) -> bool:
    rows = view.table("behaviour_pd", "facility_type = 'all'", "position, period_end nulls last")
    if not any(row["updates"] for row in rows):
        return False
    names = {row["period_end"]: f"{row['period_end']:%b %y}" if row["period_end"] else "Window" for row in rows}
    shares = {(row["score_band"], names[row["period_end"]]): row["pd_by_count"] for row in rows}
    bands = list(dict.fromkeys(row["score_band"] for row in rows))
    figure.set_figheight(min(1.1 + 0.33 * len(bands), 8))
    axes = figure.subplots()
    heat_map(axes, shares, bands, list(names.values())[-_MOST_PERIODS - 1 :])
    axes.set(title="Credit events as % of updates, by score band and period", ylabel="score band")
    return True


def loadings_and_ratings(figure: Figure, view: MonthView, settings: Settings) -> bool:
    formulas, ratings = view.table("pca_formulas", order="loading"), view.step("report/pca_ratings")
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
            title=f"Loadings{suffix}", xlabel="orange: the sign is against economic sense" * (COLOURS[1] in colours)
        )
        rated = [row for row in ratings if row["category"] == category]
        bars(right, [row["rating"] for row in rated], {"": [row["entities"] for row in rated]})
        right.tick_params(axis="x", labelrotation=90)
        right.set(title=f"Entities by rating{suffix}" if rated else "No ratings")
    return True


def repayment_series(figure: Figure, view: MonthView, settings: Settings) -> bool:
    if not (rows := view.step("report/e_mu_series")):
        return False
    axes = figure.subplots()
    edges = (0, settings.repayment.critical_up_to, settings.repayment.acceptable_from, 1)
    for place, (name, colour) in enumerate(
        {"critical": "#f8dcd7", "moderate": "#fdf3d8", "acceptable": "#ddf0e2"}.items()
    ):
        axes.axhspan(edges[place], edges[place + 1], color=colour, linewidth=0)
        axes.text(0.005, edges[place] + 0.02, name, transform=axes.get_yaxis_transform(), color="#555555")
    monthly_lines(axes, rows, "portfolio_id", "e_mu")
    axes.set(title="E_μ, the share of scheduled repayments expected back", ylim=(-0.02, 1.02))
    axes.yaxis.set_major_formatter(PERCENT)
    figure.legend(loc="outside right upper")
    return True


def edf_distribution(figure: Figure, view: MonthView, settings: Settings) -> bool:
    rows = view.rows(
        "select mode, implied_rating, count(*) as banks, min(edf_1y) as lowest from edf "
        "where month = $month and edf_1y is not null group by all order by lowest"
    )
    if not rows:
        return False
    grades = list(dict.fromkeys(row["implied_rating"] for row in rows))
    grades = list(settings.master_scale) if set(grades) <= set(settings.master_scale) else grades
    banks = {(row["mode"], row["implied_rating"]): row["banks"] for row in rows}
    modes = {"fso": "statements only", "cca": "adjusted for the cycle"}
    series = {name: [banks.get((mode, grade), 0) for grade in grades] for mode, name in modes.items()}
    figure.set_figheight(2.4)
    axes = figure.subplots()
    bars(axes, grades, {name: counts for name, counts in series.items() if any(counts)})
    axes.set(title="Banks by the rating that their one-year EDF implies", ylabel="banks")
    return True


def ratio_curves(figure: Figure, view: MonthView, settings: Settings) -> bool:
    weights = view.table("edf_weights", "horizon_years = 1 and weight is not null", "importance desc, ratio")
    if not (weights := weights[:_MOST_CURVES]):
        return False
    lines, columns = (1, len(weights)) if len(weights) <= 4 else (2, (len(weights) + 1) // 2)
    figure.set_figheight(0.4 + 1.9 * lines)
    panels = figure.subplots(lines, columns, sharey=True, squeeze=False).ravel()
    for axes, weight in zip(panels, weights, strict=False):
        knots = view.table("edf_curves", "horizon_years = 1 and ratio = $ratio", "knot", ratio=weight["ratio"])
        axes.semilogy([row["percentile"] for row in knots], [row["interim_pd"] for row in knots], marker=".")
        axes.set_title(f"{short(weight['ratio'])}, {weight['importance'] or 0:.0%}", size=8, weight="normal")
        axes.xaxis.set_major_formatter(PERCENT)
        axes.yaxis.set_major_formatter(PERCENT)
        axes.minorticks_off()
    for axes in panels[len(weights) :]:
        axes.remove()
    title = "One-year PD by each ratio alone, against the ratio's percentile, with its share of the model's power"
    figure.suptitle(title, x=0.01, ha="left", size=9.5, weight="bold")
    return True


def credit_cycle(figure: Figure, view: MonthView, settings: Settings) -> bool:
    if not (rows := view.step("report/cycle_series")):
        return False
    figure.set_figheight(2.4)
    axes = figure.subplots()
    axes.axhline(0, color="#999999", linewidth=0.8)
    monthly_lines(axes, rows, "country", "factor")
    axes.set(title="The credit cycle; below 0 is worse than usual", ylabel="standard deviations")
    figure.legend(loc="outside right upper")
    return True


METHOD_CHARTS: dict[str, dict[str, Chart]] = {
    "segments": {"Banks by class, and migration between classes": segment_migration},
    "behaviour": {"The PD grid as a heat map": pd_grid},
    "pca": {"Loadings and ratings": loadings_and_ratings},
    "repayment": {"E_μ over its risk bands": repayment_series},
    "edf": {"EDF distribution": edf_distribution, "Ratio curves": ratio_curves, "The credit cycle": credit_cycle},
}
