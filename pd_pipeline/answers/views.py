"""The queries behind the answers."""

from pd_pipeline.answers.tables import ANSWERS
from pd_pipeline.core.database import read_sql
from pd_pipeline.core.schema import Table
from pd_pipeline.core.steps import sql_step


def answer_queries() -> dict[Table, str]:
    return {table: read_sql(f"answers/answer_{table.name}") for table in ANSWERS}


def tables_behind(answer: str) -> set[str]:
    """The warehouse's tables that an answer reads, such as `ecl` and `audit.months`."""
    return {name.removeprefix("main.") for name in sql_step(f"answers/answer_{answer}").reads}
