"""Every recipe of the cookbook loads the rows that it shows, from the files and settings that it shows."""

import csv
import re
from collections import defaultdict
from pathlib import Path

import pytest
from feeds.inbox import loaded
from feeds.samples import archive, workbook

PAGE = (Path(__file__).parents[2] / "docs/cookbook.md").read_text(encoding="utf-8")
RECIPES = dict(recipe.split("\n", 1) for recipe in PAGE.split("\n## ")[1:])


def files_of(recipe):
    files, parts = {}, defaultdict(dict)
    for name, text in re.findall(r"`inbox/(.+)`\n\n```text\n([^`]+)```", recipe):
        if inner := re.fullmatch(r"(.+\.(?:zip|xlsx))/(.+)", name):
            parts[inner[1]][inner[2]] = text
        else:
            files[name] = text
    for name, texts in parts.items():
        sheets = {
            sheet: [
                [int(c) if re.fullmatch(r"-?\d+", c) else c or None for c in row]
                for row in csv.reader(text.splitlines())
            ]
            for sheet, text in texts.items()
        }
        files[name] = archive(texts) if name.endswith(".zip") else workbook(sheets)
    return files


@pytest.mark.parametrize("title", RECIPES)
def test_the_recipe_loads_its_rows_and_warns_only_of_rows_that_it_skips(tmp_path, title):
    recipe = RECIPES[title]
    inbox = loaded(tmp_path, files_of(recipe), re.search(r"```toml\n(.+?)```", recipe, re.DOTALL)[1])
    tables = re.findall(r"`input\.(\w+)`\n\n((?:\|.*\n)+)", recipe)
    assert tables
    for feed, table in tables:
        names, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines())
        texts = ", ".join(f"""coalesce(regexp_replace("{name}"::varchar, '\\.0$', ''), '')""" for name in names)
        assert sorted(map(list, inbox.rows(feed, texts))) == rows
    assert not re.findall(r"warning(?!: skipped as).*", inbox.problems)
