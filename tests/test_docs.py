"""The manual's examples run."""

import json
import re
import runpy
import shlex
from pathlib import Path

import pytest
from harness import CHECKOUT, hil_cli

import hil

OWN_GUIDANCE = CHECKOUT / "docs/own-guidance.md"


def blocks_of(page, language):
    return re.findall(f"```{language}\n(.*?)```", page.read_text(), re.S)


def run_commands_of(page):
    for line in re.findall("^hil .*", page.read_text(), re.M):
        done = hil_cli(*shlex.split(line, comments=True)[1:])
        assert done.returncode == ("exit status 1" in line), f"{line}: {done.stderr}"


def blocks(language):
    return [
        pytest.param(text, id=f"{page.stem}-{index}")
        for page in [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/*.md"))]
        if page != OWN_GUIDANCE  # its blocks build on one another, and have a test of their own
        for index, text in enumerate(blocks_of(page, language))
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
    page = CHECKOUT / "docs/first-mission.md"
    Path("look.toml").write_text(blocks_of(page, "toml")[0])
    run_commands_of(page)
    first, wired = (json.loads(Path(run, "summary.json").read_text()) for run in ("first", "wired"))
    assert wired["link"]["retries"] > 0
    assert first["digest"] == wired["digest"]


def test_your_own_guidance_as_it_is_written(capsys):
    *plugins, program = blocks_of(OWN_GUIDANCE, "python")
    Path("mine.py").write_text("\n\n".join(plugins))
    Path("mine.toml").write_text(blocks_of(OWN_GUIDANCE, "toml")[0])
    run_commands_of(OWN_GUIDANCE)
    exec(program, {})
    ok, miss_m, range_m = capsys.readouterr().out.split()
    assert (ok, float(miss_m) < 1.5) == ("True", True)
    assert float(range_m) == pytest.approx(300, abs=2)


@pytest.mark.parametrize("name", ["element", "packet", "scenario"])
def test_a_written_page_is_current(name, monkeypatch):
    monkeypatch.syspath_prepend(CHECKOUT / "tools")
    page = runpy.run_path(str(CHECKOUT / f"tools/{name}_page.py"))["page"]()
    assert (CHECKOUT / f"docs/{name}s.md").read_text() == page, "run `make docs`"


def test_links_lead_somewhere():
    for page in [CHECKOUT / "README.md", *CHECKOUT.glob("docs/*.md")]:
        for link in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / link).exists(), f"{page.name} links to {link}"
