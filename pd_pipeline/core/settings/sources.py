"""The [sources.<name>] sections."""

import re

from pydantic import field_validator

from pd_pipeline.core.settings.base import Section
from pd_pipeline.core.settings.feed_names import FeedName


class SourceSettings(Section):
    feed: FeedName
    """The feed whose folder gets the rows."""
    query: str
    """A query in the database's own SQL. It may use the dates `:month` (the first day), `:month_end` and
    `:next_month`."""
    connection_env: str
    """The name of the environment variable that holds the connection, as a SQLAlchemy URL."""

    @field_validator("connection_env")
    @classmethod
    def _a_name(cls, name: str) -> str:
        if not re.fullmatch(r"[A-Za-z_]\w*", name):  # The message must not repeat what may be a password.
            raise ValueError(
                'give the name of a variable, such as "LOANS_DB", and put the connection in that variable.'
            )
        return name
