"""The cross-built wheel on an emulated ARM board, with a real kernel's serial drivers."""

import json
import shlex
import subprocess
import time
import zipfile
from contextlib import contextmanager
from pathlib import Path

import pytest
from board.emulator import FTDI, PL011, UART_16550A
from harness import OWN_PLUGINS, command, hil_json, sets
from wires import running, wait_for

pytestmark = [pytest.mark.board, pytest.mark.timeout(1800, func_only=True)]

FSW = "~/fsw/bin/fsw"
PATIENCE_S = 120  # emulation is slow, and the host may be busy
BRIEF = sets(["errors={}", "schedule.rate_hz=1", "step=[{kind='coast', duration_s=5}]"])


class Computer:
    """An `fsw run` on the board."""

    def __init__(self, board, port, options):
        self._board = board
        board.run(
            "rm -f /tmp/pid /tmp/status; : > /tmp/said; (set +e;"
            f" {FSW} run --port {port} {options} & echo $! > /tmp/pid;"
            " wait $!; echo $? > /tmp/status) >> /tmp/said 2>&1 &"
        )

    def wait_to_say(self, words):
        def has_said():
            ended, said = self.status() is not None, self._board.run("cat /tmp/said; sleep 0.2")
            assert words in said or not ended, said
            return words in said

        wait_for(has_said, PATIENCE_S)

    def status(self):
        text = self._board.run("cat /tmp/status 2>/dev/null || true")
        return int(text) if text else None

    def privileges(self):
        """Its scheduling policy, its cores, and whether it has locked memory, by the kernel."""
        stat, *lines = self._board.run("cd /proc/$(cat /tmp/pid); cat stat status").splitlines()
        fields = {name: value.strip() for name, _, value in (each.partition(":") for each in lines)}
        policy = {"0": "SCHED_OTHER", "1": "SCHED_FIFO"}[stat.split()[40]]
        return policy, fields["Cpus_allowed_list"], fields["VmLck"] != "0 kB"

    def stop(self):
        self._board.run("kill $(cat /tmp/pid) || true; until [ -s /tmp/status ]; do sleep .1; done")


@contextmanager
def computer_on(board, port, options=""):
    computer = Computer(board, port, options)
    try:
        computer.wait_to_say(f"(compiled) is ready on {port}")
        yield computer
    finally:
        computer.stop()


def link_to(board, port):
    return ["--link", board.cables[port], "--timeout", PATIENCE_S]


def check_and_compare(flown, port, started_s, *arguments):
    """Another maths library may round differently, so the native digest is only reported."""
    seconds = time.monotonic() - started_s
    assert (flown["status"], flown["passed"], flown["compiled"]) == ("complete", True, True)
    native = hil_json("run", flown["scenario"], *arguments)
    print(
        f"\n{flown['scenario']} over {port}: {flown['frames']} frames in {seconds:.0f} s, "
        f"{flown['link']['retries']} retries; miss {flown['miss_m']!r} m, natively "
        f"{native['miss_m']!r} m; the digest "
        f"{'equals' if flown['digest'] == native['digest'] else 'differs from'} the native one"
    )


def test_the_wheel_is_for_arm_and_fuses_no_multiplication(wheels):
    (wheel,) = wheels.glob("rendezvous_fsw-*-linux_aarch64.whl")
    with zipfile.ZipFile(wheel) as archive:
        extensions = [name for name in archive.namelist() if name.endswith(".so")]
        (library,) = [archive.extract(name) for name in extensions if "__mypyc" in name]
    assert all(name.endswith("-aarch64-linux-gnu.so") for name in extensions)
    listing = subprocess.check_output(["aarch64-linux-gnu-objdump", "-d", library], text=True)
    used = {line.split("\t")[2] for line in listing.splitlines() if line.count("\t") > 1}
    assert "fmul" in used
    assert not used & {"fmadd", "fmsub", "fnmadd", "fnmsub", "fmla", "fmls"}


def test_flyby_over_each_uart(board):
    digests = []
    for port in (PL011, UART_16550A):
        with computer_on(board, port):
            started_s = time.monotonic()
            flown = hil_json("run", "flyby", *link_to(board, port))
        check_and_compare(flown, port, started_s)
        digests.append(flown["digest"])
    assert digests[0] == digests[1]


def test_the_iss_inspection_over_usb_with_a_replug(board):
    bench = command("hil", "run", "iss-inspection", *link_to(board, FTDI), "--out", "run", "--json")
    recording, started_s = Path("run/packets.bin"), time.monotonic()
    with computer_on(board, FTDI, f"--reconnect {PATIENCE_S}") as computer, running(bench) as run:
        wait_for(lambda: recording.exists() and recording.stat().st_size > 300_000, 600)
        board.unplug()
        computer.wait_to_say("was disconnected")
        time.sleep(2)
        assert run.poll() is None
        board.plug()
        computer.wait_to_say("is back")
        printed, complaints = run.communicate(timeout=1200)
    assert run.returncode == 0, complaints
    flown = json.loads(printed)
    check_and_compare(flown, FTDI, started_s)
    assert flown["link"]["retries"] > 0


def test_a_plug_in_flies_without_numpy(board):
    board.run(f"printf %s {shlex.quote(OWN_PLUGINS.read_text())} > /tmp/own_plugins.py")
    mission = ["--plugin", OWN_PLUGINS, *BRIEF]
    with computer_on(board, PL011, "--plugin /tmp/own_plugins.py"):
        flown = hil_json("run", "flyby", *mission, *link_to(board, PL011))
    assert flown["passed"]
    assert flown["plugins"]


@pytest.mark.parametrize(
    ("port", "baud"),
    [
        (UART_16550A, 460800),
        (UART_16550A, 250000),
        (UART_16550A, 100000),
        (PL011, 4000000),
        (FTDI, 4000000),
    ],
)
def test_an_impossible_baud_is_refused(board, port, baud):
    said = board.run(f"timeout {PATIENCE_S} {FSW} run --port {port} --baud {baud}", status=3)
    print(f"\n{said.strip()}")
    assert f"cannot open {port}: it cannot run at {baud} baud" in said


@pytest.mark.parametrize(("port", "baud"), [(UART_16550A, 56000), (PL011, 460800), (FTDI, 250000)])
def test_a_possible_baud_is_flown_at(board, port, baud):
    with computer_on(board, port, f"--baud {baud}"):
        assert hil_json("run", "flyby", *BRIEF, *link_to(board, port), "--baud", baud)["passed"]


def test_an_unplug_between_runs_is_waited_for_and_then_reported(board):
    with computer_on(board, FTDI, "--reconnect 10") as computer:
        assert hil_json("run", "flyby", *BRIEF, *link_to(board, FTDI))["passed"]
        board.unplug()
        board.plug()
        computer.wait_to_say("is back")
        assert hil_json("run", "flyby", *BRIEF, *link_to(board, FTDI))["passed"]
        board.unplug()
        try:
            computer.wait_to_say("has not come back")
            assert wait_for(computer.status) == 3
        finally:
            board.plug()


def test_real_time_takes_the_isolated_core_and_gives_it_back(board):
    ordinary = ("SCHED_OTHER", "0", False)
    bench = command("hil", "run", "flyby", *BRIEF, "--realtime", *link_to(board, PL011))
    with computer_on(board, PL011) as computer:
        assert computer.privileges() == ordinary
        with running(bench) as run:
            computer.wait_to_say("real time")
            assert computer.privileges() == ("SCHED_FIFO", "1", True)
            run.wait(PATIENCE_S)
        wait_for(lambda: computer.privileges() == ordinary)


def test_what_needs_more_libraries_says_so(board):
    assert "the bench needs numpy" in board.run("~/fsw/bin/hil run flyby", status=2)
    batch = "import fsw; fsw.solve_lambert_batch(1, [1, 0, 0], [0, 1, 0], 1)"
    assert "needs numpy" in board.run(f"~/fsw/bin/python -c '{batch}'", status=1)


def test_the_flight_side_adds_under_20_mb(board, added_bytes):
    with computer_on(board, PL011):  # a flight leaves bytecode, which counts too
        hil_json("run", "flyby", *BRIEF, *link_to(board, PL011))
    added = added_bytes()
    print(f"\nthe flight side adds {added / 1e6:.1f} MB")
    assert 1e6 < added < 20e6
