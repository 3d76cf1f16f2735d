"""Each tutorial is followed as it is written, and must show what the product shows."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from support import cli

DOCS = Path(__file__).parents[2] / "docs"
STEP = re.compile(r"^```(\w+)\n(.*?)^```|^Open `(\S+\.html)`", flags=re.DOTALL | re.MULTILINE)
COMMAND = re.compile(r'(?:"[^"]*"|[^"\n])+')  # A line, or several if a quoted query goes on.


def run(command):
    program, *arguments = shlex.split(command, comments=True)
    if program == "cp":
        shutil.copy(*arguments)
        return ""
    assert program == "pd-pipeline"
    return cli(*arguments, expect=2 if command.endswith("# exits with 2") else 0).output


def assert_shows(output, excerpt):
    """The parts between the excerpt's `...` are in the output, in order. Spacing does not count."""
    rest = " ".join(output.split())
    for part in excerpt.split("..."):
        words = " ".join(part.split())
        assert words in rest, f"The page shows\n{part}\nbut the output is\n{output}"
        rest = rest[rest.index(words) + len(words) :]


@pytest.mark.slow
@pytest.mark.parametrize(("page", "project"), [("provision.md", "book"), ("bank-ratings.md", "banks")])
def test_a_tutorial_gives_what_it_shows(page, project, tmp_path, monkeypatch):
    shutil.copytree(DOCS / "tutorials", tmp_path / "docs/tutorials")
    monkeypatch.chdir(tmp_path)
    output, excerpts = "", 0
    for kind, block, report in STEP.findall((DOCS / "tutorials" / page).read_text(encoding="utf-8")):
        if report:
            output = re.sub(r"<[^>]+>", " ", Path(report).read_text(encoding="utf-8"))
        elif kind == "sh":
            output = "".join(map(run, COMMAND.findall(block)))
        elif kind == "toml":
            with Path(project, "pd.toml").open("a", encoding="utf-8") as settings:
                settings.write(f"\n{block}")
        elif kind == "csv":
            assert any(path.read_text(encoding="utf-8").startswith(block) for path in DOCS.glob("tutorials/*/*.csv"))
        else:
            assert_shows(output, block)
            excerpts += 1
    assert excerpts >= 5
