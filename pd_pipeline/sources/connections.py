"""Running a source's query. Its connection holds a password, so no error leaves this module as it came."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from pd_pipeline.core.errors import InputError, RunError
from pd_pipeline.core.months import add_months, month_end
from pd_pipeline.core.settings.sources import SourceSettings

BATCH_ROWS = 20_000
_SECONDS_TO_CONNECT = 30
_LOGIN_REFUSED = re.compile(r"(?i)password|authentication|login|access denied|does not exist")
_EXAMPLE = "postgresql://user:password@host/database"


def _url(variable: str, folder: Path) -> sa.URL:
    if not (text := os.environ.get(variable, "").strip()):
        raise InputError(f"the environment variable {variable} is not set. Set it to a URL such as {_EXAMPLE}.")
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        url = None
    # A bare @ or / in a password would move a part of it into the host's or the database's name.
    if url is None or "@" in (url.host or "") or (url.host and "@" in (url.database or "")):
        raise InputError(f"{variable} is not a URL such as {_EXAMPLE}. In a password, write @ as %40 and / as %2F.")
    if url.drivername in ("postgres", "postgresql"):
        url = url.set(drivername="postgresql+psycopg" if find_spec("psycopg") else "postgresql+psycopg2")
    if url.drivername.startswith("postgresql+psycopg") and "connect_timeout" not in url.query:
        url = url.update_query_dict({"connect_timeout": str(_SECONDS_TO_CONNECT)})
    if url.get_backend_name() == "sqlite" and "uri" not in url.query:
        url = url.set(database=str(path := folder / (url.database or "")))
        if not path.is_file():  # SQLite would make an empty database.
            raise InputError(f"the SQLite file that {variable} names does not exist.")
    return url


def _without_secrets(error: Exception, url: sa.URL) -> str:
    text = " ".join(str(getattr(error, "orig", None) or error).strip().partition("\n")[0].split())
    given = [values for key, values in url.query.items() if key != "connect_timeout"]
    options = [value for values in given for value in ([values] if isinstance(values, str) else values)]
    for secret in filter(None, [url.password, *options]):
        text = text.replace(secret, "***")
    return text.rstrip(".")


def _statement(query: str, month: date) -> sa.TextClause:
    days = {"month": month, "month_end": month_end(month), "next_month": add_months(month, 1)}
    # SQLAlchemy does not find a parameter just before PostgreSQL's cast, as in :month::text.
    statement = sa.text(re.sub(rf"(?<![:\w])(:(?:{'|'.join(days)}))(?=::)", r"(\1)", query.strip().rstrip(";")))
    used = set(statement.compile().params)
    for name in sorted(used - set(days)):
        raise InputError(
            f"the query uses :{name}, but only :{', :'.join(days)} are known. Write a colon in text as \\:."
        )
    return statement.bindparams(*(sa.bindparam(name, days[name], sa.Date) for name in used))


def depends_on_month(source: SourceSettings) -> bool:
    return bool(_statement(source.query, date.min).compile().params)


@contextmanager
def query_result(
    source: SourceSettings, month: date, folder: Path
) -> Iterator[tuple[list[str], Iterator[Sequence[Sequence[Any]]]]]:
    """The columns' names, and the rows a batch at a time. Nothing is committed. `folder` is for relative paths."""
    url, statement = _url(source.connection_env, folder), _statement(source.query, month)
    try:
        engine = sa.create_engine(url, poolclass=sa.NullPool, hide_parameters=True)
    except (ImportError, sa.exc.SQLAlchemyError, TypeError, ValueError) as error:
        is_postgres = url.get_backend_name() == "postgresql"
        driver = "pd-pipeline's extra 'postgres'" if is_postgres else "SQLAlchemy's driver for this database"
        raise InputError(f"the driver cannot be loaded ({_without_secrets(error, url)}). Install {driver}.") from None
    try:
        connection = engine.connect()
    except (sa.exc.SQLAlchemyError, TypeError, ValueError) as error:
        cause = _without_secrets(error, url)
        kind = InputError if _LOGIN_REFUSED.search(cause) else RunError
        raise kind(f"the database in {source.connection_env} does not let us connect: {cause}.") from None
    try:
        with connection:
            options = {"postgresql_readonly": True} if engine.name == "postgresql" else {}
            if engine.name == "sqlite":
                connection.exec_driver_sql("pragma query_only = true")
            result = connection.execution_options(yield_per=BATCH_ROWS, **options).execute(statement)
            yield list(result.keys()), result.partitions(BATCH_ROWS)
    except sa.exc.SQLAlchemyError as error:
        if getattr(error, "connection_invalidated", False):
            raise RunError(f"the connection was lost: {_without_secrets(error, url)}.") from None
        raise InputError(f"the query failed: {_without_secrets(error, url)}.") from None
