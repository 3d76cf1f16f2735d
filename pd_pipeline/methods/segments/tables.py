"""The results of the segments method."""

from pd_pipeline.core.schema import ENTITY_ID, MONTH, REASON, STATEMENT_DATE, Column, Table, count, probability

SEGMENT_RANKS = Table(
    "segment_ranks",
    "Each bank's class by cash flow, its rank in that class and the PD that follows. The PD is a ranking index.",
    key=("month", "entity_id"),
    columns=(
        MONTH,
        ENTITY_ID,
        Column("segment_class", "integer", "1 is the best class; the last, 5 by default, is bankrupt.", minimum=1),
        Column("stability", "varchar", "The class's name for financial stability."),
        Column("net_cash_flow", "double", "NCF: the three cash flows added up, over the statement's period."),
        Column("rank", "double", "R: 1 for the class's highest annual NCF. Ties share the mean rank.", minimum=1),
        probability("base_pd", "lower_pd + rank / rank_sum × (upper_pd − lower_pd), by the class in segment_classes."),
        probability("risk_g", "Risk(G): (1 − base_pd) / (1 − lower_pd)."),
        probability("p_bankruptcy", "P(A): the share of the window's month-to-month moves that ended in default."),
        probability("pd", "base_pd + (1 − upper_pd) × p_bankruptcy × risk_g."),
        REASON,
        Column("warning", "varchar", "What to bear in mind when reading the results."),
        STATEMENT_DATE,
        Column("period_months", "integer", "The months that the cash flows cover.", minimum=1),
        Column("operating_cash_flow", "double", "O, from the statement."),
        Column("investing_cash_flow", "double", "I, from the statement."),
        Column("financing_cash_flow", "double", "F, from the statement."),
        Column("annual_net_cash_flow", "double", "NCF × 12 / period_months, which the rank follows."),
        Column("net_cash_flow_change", "double", "Annual NCF less that of the bank's statement before."),
        Column("previous_statement_date", "date", "Date of the statement before."),
        Column("is_solvent", "boolean", "The solvency test O > I + F."),
        Column("total_assets", "double", "Total assets, from the statement."),
        probability("market_share", "Share of the assets of the banks with a current statement and no default."),
        Column("rule_class", "integer", "The class before the governance cap.", minimum=1),
        Column("governance", "varchar", "The analyst's view of governance, which caps the class."),
        Column("default_date", "date", "The start of the default that the bank is in at the month's end."),
        Column("previous_class", "integer", "The class in the month before.", minimum=1),
    ),
)
SEGMENT_TRANSITIONS = Table(
    "segment_transitions",
    "Moves between classes since the month before, staying put included. A bank needs a class in both months.",
    key=("month", "from_class", "to_class"),
    columns=(
        MONTH,
        Column("from_class", "integer", "The class in the month before.", required=True, minimum=1),
        Column("to_class", "integer", "The class in this month.", required=True, minimum=1),
        count("n", "Banks that made this move."),
    ),
)
SEGMENT_CLASSES = Table(
    "segment_classes",
    "Each class's definition and size, and the counts behind p_bankruptcy.",
    key=("month", "segment_class"),
    columns=(
        MONTH,
        Column("segment_class", "integer", "The class.", required=True, minimum=1),
        Column("stability", "varchar", "The class's name for financial stability."),
        Column("governance", "varchar", "The quality of governance that the class implies."),
        Column("rule", "varchar", "The condition that puts a bank in this class or a worse one."),
        probability("lower_pd", "The bottom of the PD interval, not included."),
        probability("upper_pd", "The top of the PD interval, included."),
        count("banks", "Banks in the class."),
        Column("rank_sum", "double", "ΣR, the sum of their ranks.", minimum=0),
        probability("market_share", "The sum of their market shares."),
        count("window_moves", "Moves out of the class in the window, staying put included; NULL for the last class."),
        count("window_defaults", "Those of the moves that ended in default."),
    ),
)

TABLES = (SEGMENT_RANKS, SEGMENT_TRANSITIONS, SEGMENT_CLASSES)
