"""How a method hands its PDs to the summary, the backtest and the provision."""

from dataclasses import dataclass

from pd_pipeline.core.schema import ENTITY_ID, MONTH, Column, Table, probability

PDS = Table(
    "pds",
    "What a method's query of PDs may give. It needs month, entity_id and pd; a column that it leaves out is NULL.",
    key=("month", "entity_id"),
    columns=(
        MONTH,
        ENTITY_ID,
        probability("pd", "The PD as the method's paper defines it."),
        Column("reason", "varchar", "Why pd is NULL."),
        Column("method_grade", "varchar", "The method's own class, score band or rating."),
        probability("one_year_pd", "pd over a year, if pd is a rate for another period."),
        probability("calibrated_pd", "The method's own probability of default within a year. NULL: calibrate pd."),
        probability("pd_lower", "The lower end of its 90% interval."),
        probability("pd_upper", "The upper end."),
        probability("previous_model_pd", "The PD that last month's model gives the entity as it is now."),
        probability("five_year_pd", "The probability of default within five years, which is backtested too."),
        Column("curve", "varchar", "A key into the method's term structures."),
        Column("flags", "varchar", "Risks that the PD does not measure, in words, for the watchlist."),
        Column("is_in_sample", "boolean", "The model has seen some of the year ahead: the backtest marks the cohort."),
        Column("is_untestable", "boolean", "The backtest leaves the row out."),
        Column("benchmark_risk", "double", "A ratio to beat; higher is riskier. Default: by `backtest.benchmark`."),
        Column("is_financial", "boolean", "It is a financial institution, for capital. Default: true."),
        Column("total_assets", "double", "The size by which the backtest splits the cohort."),
        Column("region", "varchar", "The region by which the backtest splits the cohort."),
    ),
)
TERM_STRUCTURES = Table(
    "term_structures",
    "What a method's query of term structures gives: any points of each curve, with a constant hazard between them and "
    "after the last. A curve's hazard is scaled to each entity's one-year PD, so that many entities can share it.",
    key=("month", "curve", "months_ahead"),
    columns=(
        MONTH,
        Column("curve", "varchar", "As in the query of PDs.", required=True),
        Column("months_ahead", "integer", "The months since the month's end.", required=True, minimum=1),
        probability("cumulative_pd", "The probability of default by then."),
    ),
)


def challenger_table(method: str) -> Table:
    """What a method that can pin a model publishes, for the report to set the two side by side."""
    return Table(
        f"{method}_challenger",
        f"While {method}.pinned_model is set: each entity's one-year PD by the pinned model, and by the newest fit.",
        key=("month", "entity_id"),
        columns=(
            MONTH,
            ENTITY_ID,
            Column("model_id", "varchar", f"The pinned model, a key into {method}_models."),
            probability("pd", "The PD by the pinned model."),
            Column("grade", "varchar", "Its grade."),
            Column("challenger_model_id", "varchar", "The model that the month would have without the pin."),
            probability("challenger_pd", "The PD by that model."),
            Column("challenger_grade", "varchar", "Its grade."),
        ),
    )


@dataclass(frozen=True)
class Pds:
    """`query` and `term_structures` are paths under `sql/` of views over the method's stored tables.

    They run as steps of the stages that build on the method, so their parameters are keys of `[summary]`.
    `grade_word` names a `method_grade` in a sentence. A method that `rates_borrowers` is judged by the ledger's
    defaults and open facilities; any other by the feed `defaults`.
    """

    query: str
    term_structures: str | None = None
    grade_word: str = "own rating"
    rates_borrowers: bool = False
