"""The user's own queries in `models/`, which are published in the schema `custom`."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import takewhile

import duckdb

from pd_pipeline.core.database import Connection, identifier, literal
from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.core.project import Project
from pd_pipeline.core.sandbox import SandboxError, parse_select, seal


@dataclass(frozen=True)
class CustomModel:
    """`reads` are names in the warehouse, such as `edf`, `input.entities` or `custom.other`."""

    name: str
    comment: str
    sql: str
    reads: frozenset[str]

    @property
    def fingerprint(self) -> str:
        return fingerprint(self.comment, self.sql)


def read_models(project: Project, published: Collection[str]) -> list[CustomModel]:
    """The models, each after those that it reads. `published` names the warehouse's other tables."""
    paths = sorted(project.models.glob("[!.]*.sql"))
    own = {f"custom.{path.stem}" for path in paths}
    models = {}
    for path in paths:
        where = f"models/{path.name}"
        if not re.fullmatch(r"[a-z][a-z0-9_]*", path.stem):
            raise InputError(f"{where}: the name must start with a letter and hold only a to z, digits and _.")
        try:
            text = path.read_text(encoding="utf-8-sig")
            select = parse_select(text)
        except UnicodeDecodeError:
            raise InputError(f"{where}: the text is not UTF-8. Save the file as UTF-8.") from None
        except SandboxError as error:
            raise InputError(f"{where}: {error}") from None
        names = {name.removeprefix("main.") for name in select.tables}
        reads = {name if name in published or f"custom.{name}" not in own else f"custom.{name}" for name in names}
        for name in sorted(reads - own - set(published)):
            raise InputError(f"{where}: no published table is named {name!r}.{suggestion(name, [*published, *own])}")
        heading = takewhile(lambda line: line.startswith("--"), text.lstrip().splitlines())
        comment = " ".join(line.lstrip("- ") for line in heading) or f"The rows of {where}."
        models[f"custom.{path.stem}"] = CustomModel(path.stem, comment, select.sql, frozenset(reads))
    try:
        order = TopologicalSorter({name: sorted(model.reads & own) for name, model in models.items()}).static_order()
        return [models[name] for name in order]
    except CycleError as error:
        raise InputError(f"models: these read each other in a circle: {', '.join(error.args[1])}.") from None


def build_models(db: Connection, models: Sequence[CustomModel]) -> None:
    """Fill the schema `custom` of the attached `warehouse`. After this, `db` can reach no other file."""
    db.execute("drop schema if exists warehouse.custom cascade")
    if not models:
        return
    db.execute("create schema warehouse.custom; set search_path = 'warehouse.main,warehouse.custom'")
    seal(db)
    for model in models:
        table = f"warehouse.custom.{identifier(model.name)}"
        try:
            db.execute(f"create table {table} as select * from ({model.sql})")
        except (duckdb.IOException, duckdb.OutOfMemoryException, duckdb.FatalException, duckdb.TransactionException):
            raise
        except duckdb.Error as error:
            raise InputError(f"models/{model.name}.sql: {str(error).partition('LINE ')[0].strip()}") from None
        db.execute(f"comment on table {table} is {literal(model.comment)}")
    db.execute("use memory")
