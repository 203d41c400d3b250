"""Installs the product as a user would, and flies it away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from harness import CHECKOUT

import hil

pytestmark = pytest.mark.packaging


def call(*command, **environment):
    inherited = {name: value for name, value in os.environ.items() if name != "FSW_BUILD"}
    done = subprocess.run(command, capture_output=True, text=True, env=inherited | environment)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    """A repository with the checkout's present files."""
    ignored = shutil.ignore_patterns(".*", "runs", "build", "dist", "*.egg-info", "__pycache__")
    copy = shutil.copytree(CHECKOUT, tmp_path / "source", ignore=ignored)
    git = ("git", "-C", copy, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Snapshot"]):
        call(*git, *arguments)
    call(sys.executable, "-m", "venv", "env")
    return copy


def check_flight(compiled):
    assert ("(compiled)" if compiled else "(interpreted)") in call("env/bin/fsw", "--version")
    summary = json.loads(call("env/bin/hil", "run", "flyby", "--link", "pty", "--json"))
    assert (summary["compiled"], summary["digest"]) == (
        compiled,
        hil.run("flyby").summary["digest"],
    )


def test_a_built_wheel_is_compiled(source, tmp_path):
    call("env/bin/pip", "wheel", "--no-deps", "--wheel-dir", "wheels", source)
    assert not list(source.rglob("*.so"))
    call("env/bin/pip", "install", *(tmp_path / "wheels").iterdir())
    check_flight(compiled=True)


def test_a_git_url_without_a_compiler_installs_interpreted(source):
    call("env/bin/pip", "install", f"git+file://{source}", CC="no-such-compiler")
    check_flight(compiled=False)


@pytest.mark.parametrize(
    ("has_headers", "environment", "cause"),
    [
        (False, {}, "does not hold libpython3"),
        (True, {}, "apt install gcc-aarch64-linux-gnu"),
        (True, {"FSW_BUILD": "interpreted"}, "a board's wheel is compiled"),
    ],
)
def test_a_wheel_for_a_board_is_never_interpreted(source, has_headers, environment, cause):
    if has_headers:  # of which no compiler can make anything
        version = sysconfig.get_python_version()
        for folder, name in (("aarch64-linux-gnu", "pyconfig.h"), (".", "Python.h")):
            header = Path("root/usr/include", folder, f"python{version}", name)
            header.parent.mkdir(parents=True)
            header.write_text("#error\n")
    done = subprocess.run(
        ["env/bin/pip", "wheel", "--no-deps", "--wheel-dir", "wheels", source],
        capture_output=True,
        text=True,
        env=os.environ | {"FSW_BOARD_ROOT": os.path.abspath("root"), "FSW_BUILD": ""} | environment,
    )
    assert done.returncode == 1
    assert cause in done.stdout + done.stderr
    assert not list(Path().glob("wheels/*"))
