import runpy
from pathlib import Path

from harness import CHECKOUT


def test_an_edit_or_a_new_file_sets_the_installed_build_aside():
    is_edited = runpy.run_path(str(CHECKOUT / "tools/prefer_edits.py"))["is_edited"]
    for root in ("checkout", "installed"):
        Path(root, "fsw").mkdir(parents=True)
        Path(root, "fsw/task.py").write_text("gain = 1")
    assert not is_edited("checkout", "installed")
    Path("checkout/fsw/task.py").write_text("gain = 2")
    assert is_edited("checkout", "installed")
    Path("checkout/fsw/task.py").write_text("gain = 1")
    Path("checkout/fsw/new.py").touch()
    assert is_edited("checkout", "installed")
