"""Letting `explain` read a closed month's inputs as they were kept, whatever the inbox holds today."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from pd_pipeline.core.database import Connection
from pd_pipeline.core.explanation import Block
from pd_pipeline.core.project import Project
from pd_pipeline.store.kept_inputs import SETTINGS, kept_name, other_inputs, run_inputs, settings_changed
from pd_pipeline.store.records import Closing
from pd_pipeline.store.seals import sha256


@contextmanager
def kept_inputs_shown(project: Project, db: Connection, closing: Closing | None) -> Iterator[None]:
    """Within this, the schema `input` of `open_results` holds the kept files' rows."""
    with ExitStack() as stack:
        if closing and closing.inputs is not None:
            files = {name: digest for name, digest in closing.inputs.items() if name.startswith("inbox/")}
            published = run_inputs(project, db, [closing])
            if published.hashes != files or published.lost or _has_other_settings(project, db, closing):
                from pd_pipeline.engine.proof import replica_of
                from pd_pipeline.feeds.stored_dating import attach_inputs

                inputs = stack.enter_context(replica_of(project)).load(closing, lambda message: None)
                db.execute("drop schema memory.input cascade")
                attach_inputs(db, inputs.store.project, inputs.loads)
        yield


def _has_other_settings(project: Project, db: Connection, closing: Closing) -> bool:
    """Settings say how a file is read."""
    today = other_inputs(project).get(SETTINGS, b"")
    return settings_changed(project, db) or (closing.inputs or {}).get(SETTINGS, sha256(b"")) != sha256(today)


def where_kept(closing: Closing | None, said: str) -> list[Block]:
    """The place under `closed/` of each input file that an explanation names."""
    files = closing.inputs or {} if closing else {}
    return [f"{name} is kept as closed/{kept_name(name, digest)}" for name, digest in files.items() if name in said]
