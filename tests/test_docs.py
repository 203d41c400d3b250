"""The manual's examples run."""

import json
import re
import runpy
import shlex
from pathlib import Path

import pytest
from harness import CHECKOUT, hil_cli

import hil


def blocks(language):
    return [
        pytest.param(text, id=f"{page.stem}-{index}")
        for page in [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/*.md"))]
        for index, text in enumerate(re.findall(f"```{language}\n(.*?)```", page.read_text(), re.S))
    ]


@pytest.mark.parametrize("text", blocks("python"))
def test_python_examples(text, capsys):
    exec(text, {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("text", blocks("toml"))
def test_scenario_examples(text):
    Path("example.toml").write_text(text)
    assert hil.run("example.toml").summary["reason"] == ""


def test_the_first_mission_as_it_is_written():
    page = (CHECKOUT / "docs/first-mission.md").read_text()
    Path("look.toml").write_text(re.search("```toml\n(.*?)```", page, re.S)[1])
    for line in re.findall("^hil .*", page, re.M):
        done = hil_cli(*shlex.split(line, comments=True)[1:])
        assert done.returncode == ("exit status 1" in line), f"{line}: {done.stderr}"
    first, wired = (json.loads(Path(run, "summary.json").read_text()) for run in ("first", "wired"))
    assert wired["link"]["retries"] > 0
    assert first["digest"] == wired["digest"]


@pytest.mark.parametrize("name", ["element", "packet"])
def test_a_written_page_is_current(name, monkeypatch):
    monkeypatch.syspath_prepend(CHECKOUT / "tools")
    page = runpy.run_path(str(CHECKOUT / f"tools/{name}_page.py"))["page"]()
    assert (CHECKOUT / f"docs/{name}s.md").read_text() == page, "run `make docs`"


def test_links_lead_somewhere():
    for page in [CHECKOUT / "README.md", *CHECKOUT.glob("docs/*.md")]:
        for link in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / link).exists(), f"{page.name} links to {link}"
