"""The manual's examples run."""

import re
import runpy
from pathlib import Path

import pytest
from harness import CHECKOUT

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


def test_the_elements_page_is_current():
    page = runpy.run_path(str(CHECKOUT / "tools/element_page.py"))["page"]()
    assert (CHECKOUT / "docs/elements.md").read_text() == page, "run `make docs`"
    assert all(
        (CHECKOUT / "docs" / path).exists() for path in re.findall(r"pictures/\w+.png", page)
    )
