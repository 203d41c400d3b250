"""Compiles the per-frame code with mypyc. Without a C compiler the same source runs as it is."""

import os
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from setuptools import setup

COMPILED = [
    "fsw/api/lambert_call.py",
    "fsw/arguments.py",
    "fsw/astro/*.py",
    "fsw/computer/*.py",
    "fsw/control/*.py",
    "fsw/guidance/**/*.py",
    "fsw/link/codec.py",
    "fsw/link/framing.py",
    "fsw/model/*.py",
    "fsw/navigation/*.py",
    "fsw/runtime/*.py",
    "fsw/safety/*.py",
    "fsw/tasks/**/*.py",
    "hil/bench/lockstep.py",
    "hil/bench/loop.py",
    "hil/bench/rig.py",
    "hil/link/client.py",
    "hil/link/inbox.py",
    "hil/link/transport.py",
    "hil/results/log.py",
    "hil/results/scoring.py",
    "hil/truth/*.py",
]
# Declarations, recipes and numpy code: they would take long to compile, and gain nothing.
INTERPRETED = [
    "fsw/astro/lambert_arrays.py",
    "fsw/computer/server.py",
    "fsw/computer/task_table.py",
    "fsw/guidance/steps/catalogue.py",
    "fsw/guidance/steps/hold.py",
    "fsw/guidance/steps/optimal.py",
    "fsw/guidance/steps/rpo/approach.py",
    "fsw/guidance/steps/rpo/departure.py",
    "fsw/guidance/steps/rpo/flyaround.py",
    "fsw/guidance/steps/rpo/follow.py",
    "fsw/guidance/steps/rpo/rendezvous.py",
    "fsw/guidance/steps/rpo/teardrop.py",
    "fsw/guidance/steps/sequence.py",
    "fsw/model/modes.py",
    "fsw/runtime/privileges.py",
    "fsw/tasks/config.py",
]
# Without contraction the compiled build rounds exactly as the interpreter does.
FLAGS = [
    "-ffp-contract=off",
    "-finline-limit=250",
    "--param=early-inlining-insns=60",
    "-fno-plt",
    "-fno-math-errno",
    "-fno-semantic-interposition",
    "-g0",
    "-w",
    "-Wno-misleading-indentation",  # even silenced, this check takes minutes on so long a file
]


def compiles(flags: list[str]) -> bool:
    compiler = os.environ.get("CC") or sysconfig.get_config_var("CC")
    if not compiler:
        return False
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "probe.c").write_text("#include <Python.h>\nint main(void) { return 0; }\n")
        command = [*shlex.split(compiler), *flags, f"-I{sysconfig.get_path('include')}", "probe.c"]
        try:
            return subprocess.run(command, cwd=folder, capture_output=True).returncode == 0
        except OSError:
            return False


def extensions(scratch: str) -> list:
    # An editable install would leave extensions beside the source, to shadow later edits.
    if "bdist_wheel" not in sys.argv or os.environ.get("FSW_BUILD") == "interpreted":
        return []
    if not compiles(FLAGS):
        print("rendezvous-fsw: no C compiler or Python headers: it will run interpreted")
        return []
    from mypyc.build import mypycify

    paths = {str(path) for pattern in COMPILED for path in Path().glob(pattern)}
    sources = sorted(path for path in paths - set(INTERPRETED) if not path.endswith("__init__.py"))
    modules = mypycify(
        [f"--cache-dir={scratch}/mypy", "--follow-imports=silent", *sources],
        opt_level="2",
        group_name="rendezvous_fsw",
        target_dir=f"{scratch}/c",
    )
    # All the code is one C file; link-time optimisation spreads its compilation over the cores.
    parallel = [f"-flto={os.cpu_count()}"] if compiles([f"-flto={os.cpu_count()}"]) else []
    for module in modules:
        flags = FLAGS + (parallel if module.name.endswith("__mypyc") else [])
        module.extra_compile_args = module.extra_compile_args + flags
        module.extra_link_args = ["-O2", *flags]
    return modules


# A lasting build folder would carry old extensions into later wheels, and pip would take
# metadata left in the checkout for the installed copy, and so not remove the real one.
with tempfile.TemporaryDirectory() as scratch:
    options = {"build": {"build_base": f"{scratch}/build", "parallel": os.cpu_count()}}
    if "sdist" not in sys.argv:
        options["egg_info"] = {"egg_base": scratch}
    setup(ext_modules=extensions(scratch), options=options)
