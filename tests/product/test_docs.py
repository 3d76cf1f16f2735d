import re
import runpy
from pathlib import Path

import pytest

from pd_pipeline.core.settings.reference import entries
from pd_pipeline.engine.projects import ProjectSettings, parse_settings

from support import query

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


def test_the_generated_files_are_up_to_date():
    wanted = runpy.run_path(str(ROOT / "scripts/generate.py"))["generated_files"]()
    behind = [
        path.name for path, text in wanted.items() if not path.exists() or path.read_text(encoding="utf-8") != text
    ]
    assert not behind, "run: make generate"
    assert set(ROOT.glob("expectations/results/*.json")) <= set(wanted)


def test_every_setting_is_described():
    assert [entry for entry in entries(ProjectSettings) if not entry.description] == []


@pytest.mark.parametrize("recipe", blocks(ROOT / "docs/sql-recipes.md", "sql"), ids=lambda recipe: recipe[:30])
def test_each_sql_recipe_finds_rows_in_the_demo(demo, recipe):
    assert len(query(demo, recipe)) > 0


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "toml")], ids=lambda page: page.name)
def test_the_settings_shown_are_valid(page):
    for text in blocks(page, "toml"):
        assert parse_settings(text).model_fields_set


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), flags=re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
