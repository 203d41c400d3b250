"""Compiles the per-frame code with mypyc. Without a C compiler the same source runs as it is.

With FSW_BOARD_ROOT, a folder that holds Debian's arm64 Python headers, it cross-compiles for 64-bit
ARM Linux, or fails. `make board-wheel` sets that.
"""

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
    "hil/bench/devices.py",
    "hil/bench/digest.py",
    "hil/bench/lockstep.py",
    "hil/bench/loop.py",
    "hil/bench/rig.py",
    "hil/bench/vehicle.py",
    "hil/link/client.py",
    "hil/link/inbox.py",
    "hil/link/pulses.py",
    "hil/link/transport.py",
    "hil/results/log.py",
    "hil/results/navigation_score.py",
    "hil/results/scoring.py",
    "hil/results/vehicle_log.py",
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

BOARD_ROOT = os.environ.get("FSW_BOARD_ROOT")
BOARD_COMPILER = "aarch64-linux-gnu-gcc"


def aim_at_board(root: str) -> list[str]:
    """Replace what setuptools would take from this Python, and return the flags for the headers."""
    major, minor = sys.version_info[:2]
    headers = Path(root, "usr/include").resolve()
    # The C that mypyc writes is for the Python that runs it.
    if not (headers / f"aarch64-linux-gnu/python{major}.{minor}/pyconfig.h").exists():
        sys.exit(f"rendezvous-fsw: {root} does not hold libpython{major}.{minor}-dev for arm64")
    includes = [f"-I{headers}/python{major}.{minor}", f"-idirafter{headers}"]
    os.environ.update(
        CC=BOARD_COMPILER,
        CFLAGS=shlex.join(["-DNDEBUG", "-fwrapv", *includes]),
        CPPFLAGS="",
        LDSHARED=f"{BOARD_COMPILER} -shared",
        LDFLAGS="-s",
        SETUPTOOLS_EXT_SUFFIX=f".cpython-{major}{minor}-aarch64-linux-gnu.so",
    )
    return includes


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
    if "bdist_wheel" not in sys.argv:
        return []
    includes = aim_at_board(BOARD_ROOT) if BOARD_ROOT else []
    if os.environ.get("FSW_BUILD") == "interpreted":
        if BOARD_ROOT:
            sys.exit("rendezvous-fsw: a board's wheel is compiled, but FSW_BUILD is interpreted")
        return []
    if not compiles(includes + FLAGS):
        if BOARD_ROOT:
            sys.exit(
                f"rendezvous-fsw: {BOARD_COMPILER} is missing or does not work; "
                "apt install gcc-aarch64-linux-gnu libc6-dev-arm64-cross"
            )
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
    lto = f"-flto={os.cpu_count()}"
    parallel = [lto] if compiles([*includes, lto]) else []
    # The other modules only point into that file. On ARM, RELRO would pad each of them to 64 kB.
    unpadded = ["-Wl,-z,norelro"] if BOARD_ROOT else []
    for module in modules:
        flags = FLAGS + (parallel if module.name.endswith("__mypyc") else unpadded)
        module.extra_compile_args = module.extra_compile_args + flags
        module.extra_link_args = ["-O2", *flags]
    return modules


# A lasting build folder would carry old extensions into later wheels, and pip would take
# metadata left in the checkout for the installed copy, and so not remove the real one.
with tempfile.TemporaryDirectory() as scratch:
    options = {"build": {"build_base": f"{scratch}/build", "parallel": os.cpu_count()}}
    if "sdist" not in sys.argv:
        options["egg_info"] = {"egg_base": scratch}
    if BOARD_ROOT:
        options["bdist_wheel"] = {"plat_name": "linux_aarch64"}
    setup(ext_modules=extensions(scratch), options=options)
