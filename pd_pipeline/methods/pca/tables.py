"""The results of the PCA rating."""

from pd_pipeline.core.checks.rules import given_with
from pd_pipeline.core.schema import ENTITY_ID, MONTH, REASON, STATEMENT_DATE, Column, Table, count, probability

_CATEGORY = Column("category", "varchar", "The group with a formula of its own; `all` if none.", required=True)
_INDICATOR = Column("indicator", "varchar", "A statement column, attribute or ratio.", required=True)
_KMO = probability("kmo", "The Kaiser-Meyer-Olkin measure of sampling adequacy; the paper's for its own formula.")
_EXPLAINED = probability("explained_variance", "The first component's share of variance: the mean squared loading.")
_WARNING = Column("warning", "varchar", "What to bear in mind when reading the ratings.")
_RATING = Column("rating", "varchar", "The grade of scale_score in pca_scales.")
_SCORE = Column("score", "double", "The formula's result: the sum of the contributions in pca_contributions.")
_RISK_WEIGHT = Column("risk_weight", "double", "The grade's PD as the paper gives it, up to 1.5.", minimum=0)
_PD = probability("pd", "risk_weight capped at 1. An index, not a frequency of default.")

PCA_MODELS = Table(
    "pca_models",
    "Each category's sample, tests and anchors, or why it has no ratings.",
    key=("month", "category"),
    columns=(
        MONTH,
        _CATEGORY,
        Column("formula", "varchar", "Where the loadings come from.", values=("fitted", "published")),
        Column("scoring", "varchar", "What the loadings multiply.", values=("raw", "standardised")),
        Column("status", "varchar", "The verdict on KMO.", values=("pass", "warning", "fail")),
        REASON,
        _WARNING,
        count("statements", "Statements in the sample."),
        Column("first_statement_date", "date", "The sample's earliest reporting date."),
        Column("last_statement_date", "date", "The sample's latest reporting date."),
        Column("search", "varchar", "How the subsets were searched.", values=("exhaustive", "stepwise")),
        _KMO,
        probability("stressed_kmo", "KMO × pca.stress_factor."),
        Column("passes_stress_test", "boolean", "Whether stressed_kmo reaches pca.kmo_minimum."),
        Column("bartlett_statistic", "double", "Bartlett's chi-squared for no correlation at all.", minimum=0),
        probability("bartlett_p_value", "Its p-value, which takes the statements as independent."),
        _EXPLAINED,
        probability("second_explained_variance", "The second component's share of variance."),
        Column("low_score", "double", "The low anchor's score, which maps to pca.low_anchor_score."),
        Column("high_score", "double", "The high anchor's score, which maps to pca.high_anchor_score."),
        Column("previous_month", "date", "The last month before the sample held its latest reporting date."),
        Column("previous_indicators", "varchar", "The indicators of that month's formula."),
        probability("previous_kmo", "That month's KMO."),
    ),
)
PCA_INDICATORS = Table(
    "pca_indicators",
    "Every indicator on offer, how often the sample lacks it and why it was not tried.",
    key=("month", "category", "indicator"),
    columns=(
        MONTH,
        _CATEGORY,
        _INDICATOR,
        probability("missing_share", "The share of the sample's statements that lack it."),
        Column("is_chosen", "boolean", "Whether the formula holds it."),
        Column("reason", "varchar", "Why it was left out of the search; NULL if it was tried."),
    ),
)
PCA_CANDIDATES = Table(
    "pca_candidates",
    "Every subset of indicators that was tried.",
    key=("month", "category", "indicators"),
    columns=(
        MONTH,
        _CATEGORY,
        Column("indicators", "varchar", "The subset, separated by commas.", required=True),
        count("indicator_count", "Its size."),
        _KMO,
        _EXPLAINED,
        Column("is_chosen", "boolean", "The highest KMO; of equals the smallest subset, then the first as listed."),
        REASON,
    ),
)
PCA_FORMULAS = Table(
    "pca_formulas",
    "The chosen formula's loadings. pca_models says whether it gives ratings.",
    key=("month", "category", "indicator"),
    columns=(
        MONTH,
        _CATEGORY,
        _INDICATOR,
        Column("loading", "double", "The indicator's correlation with the first component.", minimum=-1, maximum=1),
        _KMO,
        _EXPLAINED,
        probability("indicator_kmo", "The indicator's own measure of sampling adequacy."),
        Column("expected_sign", "varchar", "The sign that makes economic sense.", values=("positive", "negative")),
        Column("is_against_sense", "boolean", "Whether the loading has the other sign."),
        Column("mean", "double", "The indicator's mean in the filled sample."),
        Column("standard_deviation", "double", "Its standard deviation there.", minimum=0),
        Column("low_value", "double", "Its value in the scale's low anchor."),
        Column("low_source", "varchar", "Where that value comes from.", values=("minimum", "sample", "defaults")),
        Column("high_value", "double", "Its value in the scale's high anchor."),
        Column("previous_loading", "double", "Its loading in pca_models.previous_month.", minimum=-1, maximum=1),
    ),
)
PCA_SENSIBLE_FORMULAS = Table(
    "pca_sensible_formulas",
    "The formula with the highest KMO of those tried in which no loading has the wrong sign. It gives no ratings.",
    key=("month", "category", "indicator"),
    columns=(
        MONTH,
        _CATEGORY,
        _INDICATOR,
        Column("loading", "double", "The indicator's correlation with the first component.", minimum=-1, maximum=1),
        _KMO,
        _EXPLAINED,
        Column("is_chosen", "boolean", "Whether it is also the formula that the search chose."),
    ),
)
PCA_SCALES = Table(
    "pca_scales",
    "The grades of each category that has ratings, with their bounds as scores of its own formula.",
    key=("month", "category", "rating"),
    columns=(
        MONTH,
        _CATEGORY,
        Column("rating", "varchar", "The grade.", required=True),
        Column("position", "integer", "1 is the best grade.", minimum=1),
        Column("lower_score", "double", "The score above which the grade starts; NULL for the worst."),
        Column("lower_scale_score", "double", "The same bound on the table of grades."),
        Column("includes_lower", "boolean", "Whether the bound itself has this grade."),
        _RISK_WEIGHT,
        _PD,
    ),
)
PCA_RATINGS = Table(
    "pca_ratings",
    "Each entity's score and rating on its latest statement, beside those of its previous reporting date.",
    key=("month", "entity_id"),
    columns=(
        MONTH,
        ENTITY_ID,
        _CATEGORY,
        STATEMENT_DATE,
        _SCORE,
        Column("scale_score", "double", "The score mapped to the table of grades; itself for the published formula."),
        _RATING,
        _PD,
        _RISK_WEIGHT,
        Column("previous_rating", "varchar", "The entity's rating in previous_month, by that month's formula."),
        Column("dynamics", "varchar", "The move from previous_rating.", values=("up", "down", "same", "new")),
        REASON,
        _WARNING,
        count("imputed_indicators", "How many of the formula's indicators were filled by regression."),
        Column("previous_statement_date", "date", "The entity's previous reporting date."),
        Column("previous_month", "date", "The last month in which that statement was its current one."),
        Column("default_date", "date", "The start of the default that the entity is in at the month's end."),
    ),
    rules=(
        given_with("reason", "rating", "an entity without a rating must have a reason", "isnull"),
        given_with("pd", "rating", "a rating must have a PD"),
    ),
)
PCA_CONTRIBUTIONS = Table(
    "pca_contributions",
    "The terms of each rated entity's score.",
    key=("month", "entity_id", "indicator"),
    columns=(
        MONTH,
        ENTITY_ID,
        _INDICATOR,
        Column("value", "double", "The indicator, as reported or as filled."),
        Column("is_imputed", "boolean", "Whether the value was filled by regression."),
        Column("contribution", "double", "loading × value / pca.score_divisor, or loading × the standard score."),
    ),
)
PCA_WHAT_IF = Table(
    "pca_what_if",
    "The ratings that move under each scenario of pca.shocks, with the formula and scale held still.",
    key=("month", "scenario", "entity_id"),
    columns=(
        MONTH,
        Column("scenario", "varchar", "The scenario's name.", required=True),
        ENTITY_ID,
        _SCORE,
        _RATING,
        _PD,
        Column("shocked_score", "double", "The score after the shocks."),
        Column("shocked_rating", "varchar", "The rating after the shocks."),
        probability("shocked_pd", "The PD after the shocks."),
        Column("notches", "integer", "The grades moved; a downgrade is negative."),
    ),
)

TABLES = (
    PCA_FORMULAS,
    PCA_RATINGS,
    PCA_MODELS,
    PCA_INDICATORS,
    PCA_CANDIDATES,
    PCA_SCALES,
    PCA_CONTRIBUTIONS,
    PCA_WHAT_IF,
    PCA_SENSIBLE_FORMULAS,
)
