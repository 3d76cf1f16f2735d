from collections import Counter
from dataclasses import replace

import pytest

from pd_pipeline.core.errors import InputError
from pd_pipeline.core.runner import Runner
from pd_pipeline.core.steps import SqlStep
from pd_pipeline.engine.stages import STAGES

from support import workspace

STATEMENTS = """
    entity_id,statement_date,published_date,total_assets,equity
    a,2022-12-31,2023-03-15,100,10
    a,2023-12-31,2024-03-15,150,0
    b,2023-12-31,,80,4
"""


def ratio(expression, statements=STATEMENTS):
    entities = "entity_id,staff,rating\na,5,good"
    space = workspace("2024-03", f"[ratios]\nvalue = '''{expression} '''", statements=statements, entities=entities)
    Runner(STAGES["segments"], space).run("statements")
    return [row[0] for row in space.db.execute("select value from statements order by statement_id").fetchall()]


def scope(months, settings="", kinds=None, **feeds):
    space = workspace(months, settings + (f"\nsegments.kinds = {kinds}" if kinds else ""), **feeds)
    runner = Runner(replace(STAGES["segments"], folder="staging", supplies={"usable_statements": "statements"}), space)
    runner.run("scope")
    query = "select strftime(month, '%Y-%m'), entity_id, statement_date::varchar, reason from scope order by all"
    return space.db.execute(query).fetchall()


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("equity / total_assets", [0.1, 0, 0.05]),
        ("total_assets / equity", [10, None, 20]),
        ("1 / (total_assets / equity)", [0.1, None, 0.05]),
        ("coalesce(total_assets / equity, -1)", [10, -1, 20]),
        ("ln(equity / 10)", [0, None, pytest.approx(-0.916291)]),
        ("sqrt(equity - 6)", [2, None, None]),
        ("total_assets / total_assets_1y_ago - 1", [None, 0.5, None]),
        ("Total_Assets / staff -- per head", [20, 30, None]),
        ("case when rating in ('good') then 1 else 0 end", [1, 1, 0]),
        ("cast(equity as integer) between 1 and 5", [0, 0, 1]),
    ],
)
def test_a_ratio_is_null_where_it_is_undefined(expression, expected):
    assert ratio(expression) == expected


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("(select max(equity) from input.statements)", "subquery"),
        ("1; drop table months", "one s|one SQL"),
        ("1; select 2", "one scalar"),
        ("equity from range(3)", "one scalar"),
        ("equity, total_assets", "one scalar"),
        ("1 union select 2", "one scalar"),
        ("avg(equity)", "avg"),
        ("avg(equity) over ()", "window"),
        ("random()", "random"),
        ("year(now())", "now"),
        ("equty / 2", "Did you mean 'equity'"),
        ("rating / 2", "No function matches"),
    ],
)
def test_a_ratio_that_is_not_one_scalar_expression_is_refused(expression, cause):
    with pytest.raises(InputError, match=rf"(?s)ratios\.value.*({cause})"):
        ratio(expression)


def test_a_year_ago_value_must_have_been_known_first():
    late = STATEMENTS.replace("2023-03-15", "2024-06-01")
    assert ratio("total_assets_1y_ago", late) == [None, None, None]


def test_a_statement_counts_from_the_day_it_is_known():
    assert scope("2024-01:2024-03", "statement_lag_days = 45", statements=STATEMENTS) == [
        ("2024-01", "a", "2022-12-31", None),
        ("2024-02", "a", "2022-12-31", None),
        ("2024-02", "b", "2023-12-31", None),
        ("2024-03", "a", "2023-12-31", None),
        ("2024-03", "b", "2023-12-31", None),
    ]


def test_an_old_statement_published_late_does_not_displace_a_newer_one():
    late = STATEMENTS.replace("2023-03-15", "2024-06-01")
    assert scope("2024-07", statements=late)[0] == ("2024-07", "a", "2023-12-31", None)


def test_an_entity_of_a_chosen_kind_keeps_its_row_with_a_reason():
    entities = "entity_id,kind\na,broker\nb,Bank\nc,bank"
    assert scope("2025-06:2025-07", kinds=["bank"], statements=STATEMENTS, entities=entities) == [
        ("2025-06", "b", "2023-12-31", None),
        ("2025-06", "c", None, "no statement known"),
        ("2025-07", "b", "2023-12-31", "latest statement is older than 18 months"),
        ("2025-07", "c", None, "no statement known"),
    ]


def source_of(step):
    return step.path if isinstance(step, SqlStep) else f"{step.function.__module__}/{step.function.__name__}"


def test_no_two_steps_share_a_name():
    steps = {source_of(step) for stage in STAGES.values() for step in stage.graph.steps}
    names = Counter(path.rpartition("/")[2] for path in steps)
    assert len(steps) > 100 and [name for name, count in names.items() if count > 1] == []


def test_each_published_table_has_a_file_or_function_of_its_own_name():
    for stage in STAGES.values():
        for table in stage.tables:
            assert source_of(stage.graph[table.name]).endswith(f"/{table.name}")
