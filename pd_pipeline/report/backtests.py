"""The month's backtest in the report: one verdict for each model, then each test with its limits."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from pd_pipeline.core.explanation import Grid
from pd_pipeline.core.month_view import MonthView, Row
from pd_pipeline.core.wording import percent
from pd_pipeline.pd.sources import LABELS
from pd_pipeline.report.listings import Listing, override_test
from pd_pipeline.report.templates import Lit
from pd_pipeline.validation.backtest.settings import BacktestSettings

Metrics = Mapping[str, Row]
VERDICTS = {"green": "passed", "amber": "doubtful", "red": "failed"}
TOO_FEW = "too few defaults to tell"


class Test(NamedTuple):
    metric: str
    words: str
    shown: Callable[[float], str]
    limits: str = ""


def p_value(value: float) -> str:
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def below(limits: Sequence[float]) -> str:
    return f"amber below {limits[1]:g}, red below {limits[0]:g}"


def above(limits: Sequence[float], form: str = "g") -> str:
    return f"amber above {limits[0]:{form}}, red above {limits[1]:{form}}"


def _questions(own: BacktestSettings) -> dict[str, list[Test]]:
    two, share, p_limits = "{:.2f}".format, "{:.0%}".format, below(own.p_value_limits)
    skill = f"its gain over one rate for all: {below(own.skill_limits)}"
    return {
        "Did the riskier ones default?": [
            Test("accuracy_ratio", "Accuracy ratio: 0 is chance, 1 perfect", two, below(own.accuracy_ratio_limits)),
            Test("accuracy_ratio_lower", "… could be as low as", two),
            Test("accuracy_ratio_upper", "… or as high as", two),
            Test("benchmark_accuracy_ratio", "… of one simple ratio", two),
            Test("delong_p_value", "If that one ranks better: p-value", p_value, p_limits),
            Test("kolmogorov_smirnov", "Kolmogorov-Smirnov", two, below(own.ks_limits)),
        ],
        "Was the level right?": [
            Test("observed_rate", "Share that defaulted", percent),
            Test("calibrated_predicted_rate", "Mean PD", percent),
            Test(
                "calibrated_predicted_to_observed",
                "Predicted ÷ observed",
                two,
                f"{above(own.ratio_limits)}, either way",
            ),
            Test("calibrated_jeffreys_p_value", "Is the PD high enough? p-value", p_value, p_limits),
            Test("calibrated_correlated_binomial_p_value", "… allowing for a bad year", p_value, p_limits),
            Test("calibrated_hosmer_lemeshow_p_value", "Does it fit each group? p-value", p_value, p_limits),
            Test("calibrated_log_loss", "Log loss", "{:.4f}".format, skill),
        ],
        "Are the grades useful and steady?": [
            Test("largest_grade_share", "Share in the largest grade", share, above(own.concentration_limits, ".0%")),
            Test("population_stability", "Change in the mix: stability index", two, above(own.stability_limits)),
            Test("large_migration_share", "Moved over two grades", share, above(own.migration_limits, ".0%")),
        ],
    }


def worst(lights: Sequence[str | None]) -> str | None:
    return next((light for light in ("red", "amber", "green") if light in lights), None)


def backtest_listings(view: MonthView, settings: BacktestSettings) -> list[Listing]:
    cohorts: dict[str, dict[str, Row]] = {}
    order = "method <> 'final', horizon_years, list_position($methods, method)"
    for row in view.table("backtest", "method not in ('override', 'overridden')", order, methods=list(LABELS)):
        name = LABELS[row["method"]] + ", 5 years" * (row["horizon_years"] == 5)
        # A five-year PD is a probability as it is, so it has no calibrated twin.
        metrics = [row["metric"], f"calibrated_{row['metric']}"][: 1 + (row["horizon_years"] == 5)]
        cohorts.setdefault(name, {}).update(dict.fromkeys(metrics, row))
    if not cohorts:
        return []
    questions = _questions(settings)
    names = ["Model", "Verdict", "Ranking", "Level", "Grades", "PDs of", "Entities", "Defaults"]
    verdicts = [[name, *_verdict(metrics, questions, settings)] for name, metrics in cohorts.items()]
    note = "The verdict is the worst light below. One year can be unlucky: the model document pools all years."
    listings = [Listing("The verdicts", Grid(names, verdicts), " ".join([note, *_caveats(cohorts)]))]
    for question, tests in questions.items():
        rows = [[test.words, *(_cell(test, metrics) for metrics in cohorts.values()), test.limits] for test in tests]
        listings.append(Listing(question, Grid(["", *cohorts, "Limits"], [row for row in rows if any(row[1:-1])])))
    return [*listings, override_test(view)]


def _verdict(metrics: Metrics, questions: Mapping[str, list[Test]], settings: BacktestSettings) -> list[object]:
    lights = [worst([metrics.get(test.metric, {}).get("traffic_light") for test in own]) for own in questions.values()]
    entities, defaults = (metrics.get(name, {}).get("value") for name in ("entities", "defaults"))
    overall, any_row = worst(lights), next(iter(metrics.values()))
    if overall != "red" and (defaults or 0) < settings.min_defaults:
        verdict = Lit(TOO_FEW, None)
    elif overall is None:
        verdict = Lit("cannot tell", None)
    else:
        verdict = Lit(VERDICTS[overall], overall)
    parts = [Lit(VERDICTS[light], light) if light else "–" for light in lights]
    counts = [None if value is None else int(value) for value in (entities, defaults)]
    return [verdict, *parts, f"{any_row['cohort_month']:%b %Y}", *counts]


def _cell(test: Test, metrics: Metrics) -> Lit | str:
    row = metrics.get(test.metric)
    if not row or row["value"] is None:
        return ""
    if test.metric == "delong_p_value" and (metrics["accuracy_ratio_gain"]["value"] or 0) >= 0:
        return "–"
    return Lit(test.shown(row["value"]), row["traffic_light"])


def _caveats(cohorts: Mapping[str, Metrics]) -> Iterator[str]:
    for name, metrics in cohorts.items():
        if next(iter(metrics.values()))["is_in_sample"]:
            yield f"{name} was built on some of these outcomes, so the figures flatter it and get no green light."
        if (defaults := metrics.get("defaults")) and defaults["value"] is None:
            yield f"{name}: {defaults['reason']}."
        if left_out := metrics.get("entities_left_out"):
            yield f"{name} leaves out {left_out['value']:,.0f} entities whose future its prior had seen."
