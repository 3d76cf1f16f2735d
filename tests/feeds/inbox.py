"""Loading files without running the pipeline."""

from dataclasses import dataclass

from pd_pipeline.engine.inputs import Inputs, load
from pd_pipeline.engine.projects import open_project
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.store.store import Store


def write(root, files, settings=""):
    """`files` maps a path under the inbox to its text or bytes."""
    root.mkdir(exist_ok=True)
    (root / "pd.toml").write_text(settings, encoding="utf-8")
    for name, content in files.items():
        path = root / "inbox" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return root


@dataclass
class Loaded:
    inputs: Inputs

    def query(self, sql):
        assert not self.inputs.blocked, self.problems
        with self.inputs.connect() as db:
            return db.execute(sql).fetchall()

    def rows(self, feed, columns):
        return self.query(f"select {columns} from input.{feed} order by source_file, source_line")

    def column(self, feed, name):
        return [value for (value,) in self.rows(feed, name)]

    @property
    def problems(self):
        return self.inputs.problems()

    @property
    def refusal(self):
        assert self.inputs.blocked
        return self.problems

    @property
    def advice(self):
        """The lines that `check` offers for pd.toml."""
        checks = [check for load in self.inputs.loads.values() for check in load.checks]
        return "\n".join(line for check in checks for line in check.advice)

    def counts(self, feed):
        (file,) = self.inputs.loads[feed].files
        return {name: getattr(file, f"rows_{name}") for name in ("read", "loaded", "rejected", "skipped", "duplicate")}


def loaded(root, files, settings=""):
    store = Store.open(open_project(write(root, files, settings)))
    return Loaded(Inputs(store, {feed: load(store, feed, lambda message: None) for feed in FEEDS}))
