"""The parts of the board's builds that need no board."""

import shutil
from pathlib import Path

import pytest
from board.cache import cached, fingerprint
from board.host import BuildError, require


def test_a_product_is_made_again_when_a_source_changes_or_moves():
    source, made = Path("source"), []
    source.mkdir()

    def build():
        cached(Path("product"), [fingerprint(source)], made.append)
        return len(made)

    (source / "a.py").write_text("gain = 1")
    assert (build(), build()) == (1, 1)
    Path("product/old").touch()
    (source / "a.py").write_text("gain = 2")
    assert build() == 2
    assert not Path("product/old").exists()
    (source / "a.py").rename(source / "b.py")
    assert build() == 3


def test_a_build_that_fails_leaves_nothing_to_trust():
    def fail(_):
        raise BuildError("interrupted")

    product, made = Path("product"), []
    cached(product, ["first"], made.append)
    with pytest.raises(BuildError):
        cached(product, ["second"], fail)
    cached(product, ["first"], made.append)
    assert len(made) == 2


def test_missing_programs_are_named_with_their_packages(monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: "aarch64" not in name)
    packages = "gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-system-arm"
    with pytest.raises(BuildError, match=f"apt install {packages}$"):
        require("aarch64-linux-gnu-gcc", "cpio", "qemu-system-aarch64")
