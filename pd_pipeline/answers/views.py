"""Putting the answers into a warehouse."""

from pd_pipeline.answers.tables import ANSWERS
from pd_pipeline.core.database import Connection, identifier, literal, read_sql
from pd_pipeline.core.steps import sql_step


def create_answers(db: Connection) -> None:
    """Make the views in the database that is attached as `warehouse`, once it has every other table.

    They name no database, so a client can attach the file under any name.
    """
    statements = ["use warehouse", "begin", "create schema if not exists answers"]
    for table in ANSWERS:
        view = f"answers.{table.name}"
        statements += [
            f"create or replace view {view} as {read_sql(f'answers/answer_{table.name}')}",
            f"comment on view {view} is {literal(table.comment)}",
            *(f"comment on column {view}.{identifier(one.name)} is {literal(one.comment)}" for one in table.columns),
        ]
    db.execute(";\n".join([*statements, "commit", "use memory"]))


def tables_behind(answer: str) -> set[str]:
    """The warehouse's tables that an answer reads, such as `ecl` and `audit.months`."""
    return {name.removeprefix("main.") for name in sql_step(f"answers/answer_{answer}").reads}
