"""The examples in the manual are run as they stand."""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.M | re.S)


def test_the_walk_through(db, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    for line in "".join(blocks("docs/decisions.md", "sh")).splitlines():
        run = cli(*shlex.split(line)[1:])
        assert run.code == 0, f"{line}\n{run.err}"

    assert (tmp_path / "decision.html").stat().st_size < 10e6
    assert db.plan().name == "first"


def test_the_python_example(db):
    names = {}

    exec(*blocks("docs/reference.md", "python"), names)

    assert sorted(names["closed"]["f.id"]) == db.plan().closed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))

    assert [target for target in targets if not (page.parent / target).exists()] == []
