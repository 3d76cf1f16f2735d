"""A stage's fingerprint covers what it depends on, and nothing else."""

from dataclasses import replace

import pytest

from pd_pipeline.core import fingerprint
from pd_pipeline.engine.dependencies import dependencies_of, settings_read, stage_sources
from pd_pipeline.engine.projects import parse_settings
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.methods.registry import METHODS


def changed(part, settings="", change=lambda: None):
    """The methods whose own code or settings hash is another after the change."""
    before = {name: getattr(dependencies_of(one, parse_settings("")), part) for name, one in METHODS.items()}
    change()
    after = parse_settings(settings)
    return {name for name, one in METHODS.items() if getattr(dependencies_of(one, after), part) != before[name]}


@pytest.mark.parametrize(
    ("ending", "methods"),
    [
        ("edf/regions.csv", {"edf"}),
        ("edf/bank_prior.json", {"edf"}),
        ("sql/segments/segment_ranks.sql", {"segments"}),
        ("report.css", set()),
        ("pca/charts.py", set()),
        ("cli/run.py", set()),
        ("core/runner.py", set(METHODS)),
    ],
)
def test_a_changed_file_outdates_the_methods_that_use_it(monkeypatch, ending, methods):
    content = fingerprint._content

    def edited(path):
        return content(path) + b"\n" * path.as_posix().endswith(ending)

    assert changed("code", change=lambda: monkeypatch.setattr(fingerprint, "_content", edited)) == methods


@pytest.mark.parametrize(("library", "methods"), [("factor_analyzer", {"pca"}), ("jinja2", set()), ("duckdb", METHODS)])
def test_a_new_library_version_outdates_the_methods_that_import_it(monkeypatch, library, methods):
    version = fingerprint._version

    def upgraded(name):
        return "99" if name == library else version(name)

    assert changed("code", change=lambda: monkeypatch.setattr(fingerprint, "_version", upgraded)) == set(methods)


def test_a_setting_outdates_the_methods_that_read_it():
    assert changed("settings", "[behaviour]\nwindow_months = 6") == {"behaviour"}
    assert changed("settings", 'memory_limit = "1GB"\n[report]\nrows = 3\n[schedule]\nday = 9') == set()
    assert "segments" in changed("settings", "statement_lag_days = 9")
    assert "segments" not in changed("settings", "[master_scale]\nall = 1.0")


def test_a_key_of_another_section_counts_where_it_is_declared():
    stage = replace(STAGES["segments"], other_settings=("behaviour.window_months",))
    read = settings_read(stage, parse_settings(""))
    assert "behaviour.window_months" in read
    assert "behaviour" not in read


@pytest.mark.parametrize("stage", STAGES.values(), ids=STAGES)
def test_no_stage_depends_on_the_report_or_on_another_methods_code(stage):
    folders = {name.split("/")[2] for name in stage_sources(stage) if name.startswith("pd_pipeline/methods/")}
    # The provision scores each loan as it was when granted, with the behavioural model.
    assert folders <= {"behaviour" if stage.name == "provisions" else stage.name, "__init__.py", "registry.py"}
    assert not [name for name in stage_sources(stage) if "/report/" in name]
