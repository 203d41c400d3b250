"""The manual's examples run."""

import json
import re
import runpy
import shlex
import subprocess
from pathlib import Path

import pytest
from harness import CHECKOUT, command, compiled_only, hil_cli

import hil
from fsw.build import is_compiled

OWN_GUIDANCE = CHECKOUT / "docs/own-guidance.md"
VERIFICATION = CHECKOUT / "docs/verification.md"


def blocks_of(page, language):
    return re.findall(f"```{language}\n(.*?)```", page.read_text(), re.S)


def run_commands_in(text):
    """Runs each line that begins with `hil`, and returns all that they printed."""
    printed = ""
    if not is_compiled():  # interpreted runs are slow, and two show that a campaign works
        text = re.sub(r"--runs \d+", "--runs 2", text)
    for line in re.findall("^hil .*", text, re.M):
        done = hil_cli(*shlex.split(line, comments=True)[1:])
        assert done.returncode == ("exit status 1" in line), f"{line}: {done.stderr}"
        printed += done.stdout
    return printed


def blocks(language):
    return [
        pytest.param(text, id=f"{page.stem}-{index}")
        for page in [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/*.md"))]
        # These pages' blocks build on one another, and have tests of their own.
        if page not in (OWN_GUIDANCE, VERIFICATION)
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


@compiled_only
def test_the_first_mission_as_it_is_written():
    page = CHECKOUT / "docs/first-mission.md"
    Path("look.toml").write_text(blocks_of(page, "toml")[0])
    run_commands_in(page.read_text())
    first, wired = (json.loads(Path(run, "summary.json").read_text()) for run in ("first", "wired"))
    assert wired["link"]["retries"] > 0
    assert first["digest"] == wired["digest"]


def test_your_own_guidance_as_it_is_written(capsys):
    *plugins, program = blocks_of(OWN_GUIDANCE, "python")
    Path("mine.py").write_text("\n\n".join(plugins))
    Path("mine.toml").write_text(blocks_of(OWN_GUIDANCE, "toml")[0])
    run_commands_in(OWN_GUIDANCE.read_text())
    exec(program, {})
    ok, miss_m, range_m = capsys.readouterr().out.split()
    assert (ok, float(miss_m) < 1.5) == ("True", True)
    assert float(range_m) == pytest.approx(300, abs=2)


@compiled_only
def test_verification_goes_from_red_to_green():
    def run_pytest():
        arguments = command("pytest", "-q", "test_approach.py")
        return subprocess.run(arguments, capture_output=True, text=True, timeout=300)

    scenario = blocks_of(VERIFICATION, "toml")[0]
    finding, mended = blocks_of(VERIFICATION, "sh")
    Path("approach.toml").write_text(scenario)
    Path("test_approach.py").write_text(blocks_of(VERIFICATION, "python")[0])
    red = run_pytest()
    assert (red.returncode, "1 failed, 1 passed" in red.stdout) == (1, True), red.stdout
    assert "missed the requirement p95 of delta_v_m_s <= 3: it is " in red.stdout
    printed = [line.split() for line in run_commands_in(finding).splitlines()]
    for line in blocks_of(VERIFICATION, "text")[0].splitlines():
        assert line.split() in printed

    before, after = re.findall("change `(.*)` to `(.*)`", VERIFICATION.read_text())[0]
    Path("approach.toml").write_text(scenario.replace(before, after))
    green = run_pytest()
    assert (green.returncode, "2 passed" in green.stdout) == (0, True), green.stdout
    assert "step.0.duration_s" in run_commands_in(mended)
    assert 'failures="0"' in Path("approach.xml").read_text()


@pytest.mark.parametrize("name", ["element", "fault", "packet", "scenario"])
def test_a_written_page_is_current(name, monkeypatch):
    monkeypatch.syspath_prepend(CHECKOUT / "tools")
    page = runpy.run_path(str(CHECKOUT / f"tools/{name}_page.py"))["page"]()
    assert (CHECKOUT / f"docs/{name}s.md").read_text() == page, "run `make docs`"


def anchors_of(page):
    headings = re.findall("^#+ (.*)", page.read_text(), re.M)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_links_lead_somewhere():
    for page in [CHECKOUT / "README.md", *CHECKOUT.glob("docs/*.md")]:
        for link in re.findall(r"\]\(([^)]+)", page.read_text()):
            name, _, anchor = link.partition("#")
            linked = page.parent / name if name else page
            assert linked.exists(), f"{page.name} links to {link}"
            assert not anchor or anchor in anchors_of(linked), f"{page.name} links to {link}"
