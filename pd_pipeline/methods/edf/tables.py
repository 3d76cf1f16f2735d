"""The EDF method's results."""

from pd_pipeline.core.pds import challenger_table
from pd_pipeline.core.schema import ENTITY_ID, MONTH, REASON, STATEMENT_DATE, Column, Table, count, probability
from pd_pipeline.methods.edf.settings import FlagSettings


def _number(name: str, comment: str, minimum: float | None = None) -> Column:
    return Column(name, "double", comment, minimum=minimum)


_MODE = Column(
    "mode",
    "varchar",
    "fso uses the financial statements only; cca is adjusted for the credit cycle.",
    required=True,
    values=("fso", "cca"),
)
_MODEL_ID = Column(
    "model_id",
    "varchar",
    "A key into edf_models. 'bundled-' is the prior as your data has updated it; 'fitted-' has your own model.",
)
_EDF_1Y = probability("edf_1y", "Probability of default within one year.")
_EDF_5Y = probability("edf_5y", "Probability of default within five years.")
_RATING = Column("implied_rating", "varchar", "The grade of edf_1y on the master scale.")
_HORIZON = Column("horizon_years", "integer", "1 or 5.", required=True, minimum=1, maximum=5)
_RATIO = Column("ratio", "varchar", "The ratio's name.", required=True)
_KNOT = Column("knot", "integer", "The point's number, from the lowest.", required=True, minimum=1)
_FACTOR = _number("factor", "The credit cycle in standard deviations; below 0 is worse than its past.")
_SOURCE = Column(
    "cycle_source",
    "varchar",
    "Where the credit cycle comes from: market values, the banking system's own figures, or none yet (factor 0).",
    values=("market", "system", "none"),
)
_KNOT_STATEMENTS = _number("statements", "Training statements about this point; estimated in a large sample.", 0)
_KNOT_DEFAULTS = _number("defaults", "Those of them that a default followed within the horizon.", 0)

EDF = Table(
    "edf",
    "Expected default frequency per month, bank and mode.",
    key=("month", "entity_id", "mode"),
    columns=(
        MONTH,
        ENTITY_ID,
        _MODE,
        _EDF_1Y,
        _EDF_5Y,
        _RATING,
        probability("percentile", "Share of the month's peers with a lower edf_1y, ties counting half."),
        _MODEL_ID,
        REASON,
        STATEMENT_DATE,
        _number("score_1y", "The one-year probit's score: its intercept plus the contributions in edf_ratios."),
        _number("score_5y", "The five-year probit's score; NULL where edf_5y is extrapolated."),
        Column(
            "basis_5y",
            "varchar",
            "Whether edf_5y comes from the five-year model or is extrapolated from edf_1y.",
            values=("model", "extrapolated"),
        ),
        probability("coverage", "Share of the one-year score's variance that the bank's known ratios explain."),
        _number("factor", "In mode cca, the credit cycle applied; below 0 raises the EDF."),
        _number("benchmark_value", "The value of the ratio that the setting edf.benchmark names."),
        Column("benchmark_direction", "varchar", "How risk moves as that ratio grows.", values=("rises", "falls")),
        _number("total_assets", "Total assets in the statement used."),
        Column("country", "varchar", "The bank's country."),
        Column("region", "varchar", "The bank's region: its own attribute, else its country's."),
        _SOURCE,
        probability("edf_1y_lower", "The lower end of the 90% interval of edf_1y."),
        probability("edf_1y_upper", "The upper end."),
        probability("edf_5y_lower", "The lower end of the 90% interval of edf_5y."),
        probability("edf_5y_upper", "The upper end."),
        Column("seen_by_prior_1y", "boolean", "True if edf_1y uses a prior fitted on this country's later failures."),
        Column("seen_by_prior_5y", "boolean", "The same for edf_5y. Backtests leave such rows out."),
    ),
)
TERM_STRUCTURE = Table(
    "edf_term_structure",
    "EDF for years 1 to 5 per month, scored bank and mode: a Weibull curve through edf_1y and edf_5y.",
    key=("month", "entity_id", "mode", "year"),
    columns=(
        MONTH,
        ENTITY_ID,
        _MODE,
        Column("year", "integer", "1 to 5.", required=True, minimum=1, maximum=5),
        probability("cumulative", "Probability of default by the end of this year."),
        probability("forward", "Probability of default in this year, having survived until it."),
        probability("annualised", "The constant yearly probability that gives the same cumulative one."),
    ),
)
RATIOS = Table(
    "edf_ratios",
    "What each of the model's ratios does to each scored bank's fso EDF, per month.",
    key=("month", "entity_id", "ratio"),
    columns=(
        MONTH,
        ENTITY_ID,
        _RATIO,
        _number("value", "The ratio's value. If it is NULL, the contributions follow the bank's other ratios."),
        probability(
            "percentile",
            "Share of the training statements with a lower value; under the prior, partly of today's peers.",
        ),
        _number("contribution_1y", "The ratio's part of score_1y; above 0 is riskier than the training mean."),
        _number("contribution_5y", "The ratio's part of score_5y."),
        _number("sensitivity_1y", "The change in edf_1y if the ratio rose by its step in edf_weights."),
        _number("sensitivity_5y", "The change in edf_5y if the ratio rose by that step."),
    ),
)
STRESS = Table(
    "edf_stress",
    "Each scored bank's EDF under a past month's credit cycle, per month and scenario.",
    key=("month", "entity_id", "scenario"),
    columns=(
        MONTH,
        ENTITY_ID,
        Column("scenario", "varchar", "An entry of the setting edf.stress_months.", required=True),
        Column("scenario_month", "date", "The month whose cycle is replayed."),
        _FACTOR,
        _EDF_1Y,
        _EDF_5Y,
        _RATING,
        REASON,
    ),
)
MODELS = Table(
    "edf_models",
    "The model in use in each month, per horizon, with its training counts.",
    key=("month", "horizon_years"),
    columns=(
        MONTH,
        _MODEL_ID,
        _HORIZON,
        Column("fitted_as_of", "date", "The day of the refit; NULL while no model of your own takes part."),
        count("statements", "Training statements: yours, or the prior's where own_model_share is 0."),
        count("banks", "Banks that filed them."),
        count("defaults", "Banks that defaulted within the horizon of one of them."),
        probability("default_rate", "Share of the training statements that a default followed within the horizon."),
        Column("first_date", "date", "Date of the first training statement."),
        Column("last_date", "date", "Date of the last."),
        _number("intercept", "The score of a bank whose every contribution is 0."),
        probability("mean_edf", "What the training statements' mean EDF is anchored to."),
        Column("gamma", "double", "How far Φ⁻¹(EDF) moves per unit of the cycle's factor.", minimum=0, maximum=1),
        Column("gamma_fitted", "boolean", "False where gamma is the setting's."),
        Column("fallback", "varchar", "Why the bundled prior still takes part."),
        Column("model_json", "varchar", "The whole model for this horizon, as JSON."),
        Column("reason", "varchar", "Why there is no model for this horizon."),
        probability(
            "prior_share", "How much of the model is the prior: the mean of the next three. The rest is your data."
        ),
        probability("level_prior_share", "How much of the level, the mean EDF, is the prior's."),
        probability(
            "slope_prior_share", "How much of the slope, the gap between strong and weak banks, is the prior's."
        ),
        probability("weights_prior_share", "How much of the ratios' weights is the prior's."),
        probability("own_model_share", "The weight of the model fitted on your data alone, against the updated prior."),
    ),
)
WEIGHTS = Table(
    "edf_weights",
    "Every ratio tried for each month's model, with its weight or why it was left out.",
    key=("month", "horizon_years", "ratio"),
    columns=(
        MONTH,
        _MODEL_ID,
        _HORIZON,
        _RATIO,
        Column("category", "varchar", "What a default ratio measures, such as leverage or liquidity."),
        Column("direction", "varchar", "How risk may move as the ratio grows.", values=("rises", "falls", "any")),
        Column("expression", "varchar", "How the ratio is computed; NULL for a column of the feeds."),
        _number("weight", "Contribution = weight × (Φ⁻¹(interim PD) − centre).", 0),
        _number("centre", "The mean of Φ⁻¹(interim PD) in training."),
        probability("importance", "The ratio's share in lifting the defaults' mean score above everyone's."),
        _number("step", "The rise that sensitivities refer to: a tenth of the interquartile range in training.", 0),
        count("defaults", "Defaulted banks for which the ratio was known in training."),
        _number("signal", "The likelihood-ratio statistic of the ratio's curve against a flat line.", 0),
        _number("gain", "How much the ratio helped on held-out statements, in standard errors; NULL if not tried."),
        Column("reason", "varchar", "Why the ratio was left out; NULL if it is in the model."),
    ),
)
CURVES = Table(
    "edf_curves",
    "Each ratio's curve in each month's model. Φ⁻¹(interim_pd) is straight between points and level beyond them.",
    key=("month", "horizon_years", "ratio", "knot"),
    columns=(
        MONTH,
        _MODEL_ID,
        _HORIZON,
        _RATIO,
        _KNOT,
        _number("value", "The ratio's value."),
        probability("percentile", "Share of the training statements with a lower value."),
        probability("interim_pd", "The PD that this ratio alone gives."),
        _KNOT_STATEMENTS,
        _KNOT_DEFAULTS,
    ),
)
CALIBRATION = Table(
    "edf_calibration",
    "The map from score to EDF in each month's model.",
    key=("month", "horizon_years", "knot"),
    columns=(
        MONTH,
        _MODEL_ID,
        _HORIZON,
        _KNOT,
        _number("score", "The probit's score."),
        probability("edf", "The EDF at that score."),
        _KNOT_STATEMENTS,
        _KNOT_DEFAULTS,
    ),
)
DISTANCES = Table(
    "edf_distances",
    "Merton's distance to default per month and listed bank.",
    key=("month", "entity_id"),
    columns=(
        MONTH,
        ENTITY_ID,
        STATEMENT_DATE,
        _number("market_cap", "The month's last market value of equity."),
        _number("liabilities", "Total liabilities, else total assets less equity."),
        _number("risk_free_rate", "The latest rate in the last 12 months, else 0."),
        count("return_count", "Returns in the last 12 months."),
        _number("equity_volatility", "Their yearly volatility.", 0),
        _number("asset_value", "The solved market value of assets; NULL where the feed gave the distance.", 0),
        _number("asset_volatility", "The solved yearly volatility of assets.", 0),
        _number("distance_to_default", "Standard deviations between the assets and the liabilities in a year."),
        REASON,
    ),
)
MARKET_FACTORS = Table(
    "edf_market_factors",
    "The listed banks' mean distance to default per month and country or region, against its own past.",
    key=("month", "level", "place"),
    columns=(
        MONTH,
        Column("level", "varchar", "What `place` is.", required=True, values=("country", "region")),
        Column("place", "varchar", "The country or region.", required=True),
        count("listed_banks", "Banks with a distance to default."),
        _number("distance_to_default", "Their mean distance, each taken as at most 20 either way."),
        count("history_months", "Months with such a mean, up to this one."),
        _number("history_mean", "The mean over those months."),
        _number("history_deviation", "The standard deviation over those months.", 0),
        _number("factor", "The standardised distance, within edf.max_factor; NULL while history is too short."),
    ),
)
CREDIT_CYCLE = Table(
    "credit_cycle",
    "The credit cycle per month and country: from listed banks where there are any, else from edf_system_factors.",
    key=("month", "country"),
    columns=(
        MONTH,
        Column("country", "varchar", "ISO 3166 country code.", required=True),
        Column("region", "varchar", "The region of most of the country's banks."),
        _number("distance_to_default", "Mean distance to default of the country's listed banks."),
        count("listed_banks", "The country's banks with a distance to default."),
        _number("country_factor", "That mean, standardised against its own past."),
        _number("region_factor", "The same for the region."),
        probability("country_weight", "The country factor's weight in the blend."),
        _FACTOR,
        REASON,
        _SOURCE,
    ),
)
SYSTEM_FACTORS = Table(
    "edf_system_factors",
    "The credit cycle without market data: per month, country and indicator, its rise in a year against its own past.",
    key=("month", "place", "indicator"),
    columns=(
        MONTH,
        Column("place", "varchar", "A country, or 'all' for all banks together.", required=True),
        Column("indicator", "varchar", "What is measured.", required=True, values=("bad_loans", "losses", "failures")),
        count("banks", "Banks behind the value."),
        _number("value", "The mean share of bad loans, the share of banks with a loss, or the year's failure rate."),
        _number("rise", "Its change in twelve months; for bad loans and failures, that of its logarithm."),
        count("history_months", "Months with such a change, up to this one."),
        _number("factor", "Minus the standardised change; NULL while history is too short."),
    ),
)
FLAGS = Table(
    "edf_flags",
    "Warning signs that the EDF does not hold, per month and bank. They are rules of thumb, written after 2023.",
    key=("month", "entity_id", "flag"),
    columns=(
        MONTH,
        ENTITY_ID,
        Column(
            "flag", "varchar", "The rule, a key of edf.flags.", required=True, values=tuple(FlagSettings.model_fields)
        ),
        _number("value", "What the rule measured."),
        _number("threshold", "The setting that it exceeds."),
        Column("description", "varchar", "The same in words."),
    ),
)
CHALLENGER = challenger_table("edf")

TABLES = (
    EDF,
    TERM_STRUCTURE,
    RATIOS,
    STRESS,
    MODELS,
    WEIGHTS,
    CURVES,
    CALIBRATION,
    DISTANCES,
    MARKET_FACTORS,
    CREDIT_CYCLE,
    SYSTEM_FACTORS,
    FLAGS,
    CHALLENGER,
)
