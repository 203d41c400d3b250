"""One emulated board for all the tests, with the flight side installed as the guide says."""

import re

import pytest
from board.emulator import QEMU, booted
from board.host import BuildError, require
from board.image import build_image
from board.wheel import COMPILER, build_wheels
from harness import CHECKOUT


def built(build):
    try:
        require(COMPILER, QEMU, "cpio")
        return build()
    except BuildError as error:
        pytest.exit(f"test-board: {error}", 1)


@pytest.fixture(scope="session")
def wheels():
    return built(build_wheels)


@pytest.fixture(scope="session")
def bare_board(wheels):
    with booted(built(build_image), wheels) as board:
        board.plug()
        yield board


@pytest.fixture(scope="session")
def added_bytes(bare_board):
    """Installs, and gives a function that says how much the board's whole disk has grown since."""

    def used(folder):
        return 1024 * int(bare_board.run(f"du -skx {folder}").split()[0])

    before = used("/") - used("board")
    blocks = re.findall("```sh\n(.*?)```", (CHECKOUT / "docs/board.md").read_text(), re.S)
    (commands,) = [block for block in blocks if "--no-index" in block]
    bare_board.run(commands)
    return lambda: used("/") - before


@pytest.fixture
def board(bare_board, added_bytes):
    return bare_board
