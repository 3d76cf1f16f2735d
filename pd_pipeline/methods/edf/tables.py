"""The EDF method's results."""

from pd_pipeline.core.checks.rules import given_with, not_below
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
_KIND = Column(
    "kind", "varchar", "The kind of firm. Each kind has its own model and credit cycle.", values=("bank", "company")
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
    "Where the credit cycle comes from: market values, the firms' own figures, or none yet (factor 0).",
    values=("market", "system", "none"),
)
_KNOT_STATEMENTS = _number("statements", "Training statements about this point; estimated in a large sample.", 0)
_KNOT_DEFAULTS = _number("defaults", "Those of them that a default followed within the horizon.", 0)

EDF = Table(
    "edf",
    "Expected default frequency per month, firm and mode.",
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
        probability("coverage", "Share of the one-year score's variance that the firm's known ratios explain."),
        _number("factor", "In mode cca, the credit cycle applied; below 0 raises the EDF."),
        _number("benchmark_value", "The value of the ratio that the setting edf.benchmark names."),
        Column("benchmark_direction", "varchar", "How risk moves as that ratio grows.", values=("rises", "falls")),
        _number("total_assets", "Total assets in the statement used."),
        Column("country", "varchar", "The firm's country."),
        Column("region", "varchar", "The firm's region: its own attribute, else its country's."),
        _SOURCE,
        probability("edf_1y_lower", "The lower end of the 90% interval of edf_1y."),
        probability("edf_1y_upper", "The upper end."),
        probability("edf_5y_lower", "The lower end of the 90% interval of edf_5y."),
        probability("edf_5y_upper", "The upper end."),
        Column("seen_by_prior_1y", "boolean", "True if edf_1y uses a prior fitted on this country's later failures."),
        Column("seen_by_prior_5y", "boolean", "The same for edf_5y. Backtests leave such rows out."),
        _KIND,
        Column(
            "kind_source",
            "varchar",
            "What decided the kind: `entities.kind`, the statement's columns, or nothing, so that a bank is assumed.",
            values=("declared", "columns", "assumed"),
        ),
        probability("previous_model_edf_1y", "What last month's model says of the same statement and credit cycle."),
    ),
    rules=(
        not_below("edf_1y", "edf_1y_lower", "the EDF lies below its interval"),
        not_below("edf_1y_upper", "edf_1y", "the EDF lies above its interval"),
        not_below("edf_5y", "edf_1y", "default within five years cannot be less likely than within one"),
        given_with("reason", "edf_1y", "a firm without an EDF must have a reason", "isnull"),
        given_with("implied_rating", "edf_1y", "an EDF must have a grade"),
    ),
)
TERM_STRUCTURE = Table(
    "edf_term_structure",
    "EDF for years 1 to 5 per month, scored firm and mode: a Weibull curve through edf_1y and edf_5y.",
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
    "What each of the model's ratios does to each scored firm's fso EDF, per month.",
    key=("month", "entity_id", "ratio"),
    columns=(
        MONTH,
        ENTITY_ID,
        _RATIO,
        _number("value", "The ratio's value. If it is NULL, the contributions follow the firm's other ratios."),
        probability(
            "percentile",
            "Share of the training statements with a lower value; under the prior, partly of today's peers.",
        ),
        _number("contribution_1y", "The ratio's part of score_1y; above 0 is riskier than the training mean."),
        _number("contribution_5y", "The ratio's part of score_5y."),
        _number("sensitivity_1y", "The change in edf_1y if the ratio rose by its step in edf_weights."),
        _number("sensitivity_5y", "The change in edf_5y if the ratio rose by that step."),
        _number("effect_1y", "edf_1y less what it would be if this ratio's contribution were the training mean, 0."),
    ),
)
STRESS = Table(
    "edf_stress",
    "Each scored firm's EDF under a past month's credit cycle, per month and scenario.",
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
    "The model in use in each month, per kind of firm and horizon, with its training counts.",
    key=("month", "kind", "horizon_years"),
    columns=(
        MONTH,
        _MODEL_ID,
        _HORIZON,
        Column("fitted_as_of", "date", "The day of the refit; NULL while no model of your own takes part."),
        count("statements", "Training statements: yours, or the prior's where own_model_share is 0."),
        count("banks", "Firms that filed them."),
        count("defaults", "Firms that defaulted within the horizon of one of them."),
        probability("default_rate", "Share of the training statements that a default followed within the horizon."),
        Column("first_date", "date", "Date of the first training statement."),
        Column("last_date", "date", "Date of the last."),
        _number("intercept", "The score of a firm whose every contribution is 0."),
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
            "slope_prior_share", "How much of the slope, the gap between strong and weak firms, is the prior's."
        ),
        probability("weights_prior_share", "How much of the ratios' weights is the prior's."),
        probability("own_model_share", "The weight of the model fitted on your data alone, against the updated prior."),
        _KIND,
        probability("prior_likeness", "How like the prior's firms yours are: 0 if they are all of other countries."),
        probability("prior_slope", "The share of the prior's slope that is believed at that likeness."),
        _number("prior_expected_defaults", "The defaults that the prior expected of your firms; old years fade.", 0),
        _number("prior_observed_defaults", "Those that happened, counted in the same way.", 0),
        _number("prior_accuracy_ratio", "How well the prior ranked those defaults before it had learnt from them."),
        Column("prior_warning", "varchar", "How your own defaults contradict the prior; NULL if they do not."),
    ),
)
WEIGHTS = Table(
    "edf_weights",
    "Every ratio tried for each month's model, with its weight or why it was left out.",
    key=("month", "kind", "horizon_years", "ratio"),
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
        count("defaults", "Defaulted firms for which the ratio was known in training."),
        _number("signal", "The likelihood-ratio statistic of the ratio's curve against a flat line.", 0),
        _number("gain", "How much the ratio helped on held-out statements, in standard errors; NULL if not tried."),
        Column("reason", "varchar", "Why the ratio was left out; NULL if it is in the model."),
        _KIND,
    ),
)
CURVES = Table(
    "edf_curves",
    "Each ratio's curve in each month's model. Φ⁻¹(interim_pd) is straight between points and level beyond them.",
    key=("month", "kind", "horizon_years", "ratio", "knot"),
    columns=(
        MONTH,
        _MODEL_ID,
        _HORIZON,
        _RATIO,
        _KNOT,
        _number("value", "The ratio's value."),
        probability("percentile", "Share of the training statements with a lower value."),
        probability(
            "interim_pd",
            "The PD that this ratio alone gives. For a company's ratio without a direction, the others are held equal.",
        ),
        _KNOT_STATEMENTS,
        _KNOT_DEFAULTS,
        _KIND,
    ),
)
CALIBRATION = Table(
    "edf_calibration",
    "The map from score to EDF in each month's model.",
    key=("month", "kind", "horizon_years", "knot"),
    columns=(
        MONTH,
        _MODEL_ID,
        _HORIZON,
        _KNOT,
        _number("score", "The probit's score."),
        probability("edf", "The EDF at that score."),
        _KNOT_STATEMENTS,
        _KNOT_DEFAULTS,
        _KIND,
    ),
)
DISTANCES = Table(
    "edf_distances",
    "Merton's distance to default per month and listed firm.",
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
        _KIND,
    ),
)
MARKET_FACTORS = Table(
    "edf_market_factors",
    "The listed firms' mean distance to default per month and country or region, against its own past.",
    key=("month", "kind", "level", "place"),
    columns=(
        MONTH,
        Column("level", "varchar", "What `place` is.", required=True, values=("country", "region")),
        Column("place", "varchar", "The country or region.", required=True),
        count("listed_banks", "Firms with a distance to default."),
        _number("distance_to_default", "Their mean distance, each taken as at most 20 either way."),
        count("history_months", "Months with such a mean, up to this one."),
        _number("history_mean", "The mean over those months."),
        _number("history_deviation", "The standard deviation over those months.", 0),
        _number("factor", "The standardised distance, within edf.max_factor; NULL while history is too short."),
        _KIND,
    ),
)
CREDIT_CYCLE = Table(
    "credit_cycle",
    "The credit cycle per month and country: from listed firms where there are any, else from edf_system_factors.",
    key=("month", "kind", "country"),
    columns=(
        MONTH,
        Column("country", "varchar", "ISO 3166 country code.", required=True),
        Column("region", "varchar", "The region of most of the country's firms."),
        _number("distance_to_default", "Mean distance to default of the country's listed firms."),
        count("listed_banks", "The country's firms with a distance to default."),
        _number("country_factor", "That mean, standardised against its own past."),
        _number("region_factor", "The same for the region."),
        probability("country_weight", "The country factor's weight in the blend."),
        _FACTOR,
        REASON,
        _SOURCE,
        _KIND,
    ),
)
SYSTEM_FACTORS = Table(
    "edf_system_factors",
    "The credit cycle without market data: per month, country and indicator, its rise in a year against its own past.",
    key=("month", "kind", "place", "indicator"),
    columns=(
        MONTH,
        Column("place", "varchar", "A country, or 'all' for all firms of the kind.", required=True),
        Column("indicator", "varchar", "What is measured.", required=True, values=("bad_loans", "losses", "failures")),
        count("banks", "Firms behind the value."),
        _number("value", "The mean share of bad loans, the share of firms with a loss, or the year's failure rate."),
        _number("rise", "Its change in twelve months; for bad loans and failures, that of its logarithm."),
        count("history_months", "Months with such a change, up to this one."),
        _number("factor", "Minus the standardised change; NULL while history is too short."),
        _KIND,
    ),
)
FLAGS = Table(
    "edf_flags",
    "Warning signs that the EDF does not hold, per month and firm. They are rules of thumb.",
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
MODEL_CHANGES = Table(
    "edf_model_changes",
    "What a change of model alone did, per month and kind of firm: the month's statements under both models.",
    key=("month", "kind"),
    columns=(
        MONTH,
        _KIND,
        _MODEL_ID,
        Column("previous_model_id", "varchar", "Last month's model."),
        Column("is_refit", "boolean", "Your own model was fitted anew. If not, the prior was only updated."),
        count("firms", "Firms that both models score."),
        count("upgraded", "Those with a better grade in mode fso than last month's model would give them."),
        count("downgraded", "Those with a worse one."),
        probability("previous_mean_edf", "Their mean one-year EDF under last month's model."),
        probability("mean_edf", "The same under this month's."),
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
    MODEL_CHANGES,
    CHALLENGER,
)
