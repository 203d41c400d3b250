"""Ports: their speed, their URLs, and what their loss means to `fsw run`."""

import fcntl
import gc
import signal
import socket
import struct
import termios
import threading
from contextlib import ExitStack, closing

import pytest
import serial
from serial.rfc2217 import PortManager
from serial.serialposix import TCGETS2
from wires import null_modem, wait_for

import hil
from fsw import cli
from fsw.link import port as port_module
from fsw.link.baud import actual_baud
from fsw.link.port import LinkError, SerialPort

BRIEF = ["errors={}", "schedule.rate_hz=1", "step=[{kind='coast', duration_s=2}]"]


@pytest.fixture
def driver(monkeypatch):
    """Makes pseudo-terminals report as a UART's driver does, with the `speed` and `base` given."""
    reports, ioctl = {}, fcntl.ioctl

    def answer(descriptor, request, *arguments):
        if isinstance(arguments[0], bytes):
            if request == TCGETS2 and "speed" in reports:
                return bytes(36) + struct.pack("II", reports["speed"], reports["speed"])
            if request == termios.TIOCGSERIAL and "base" in reports:
                fields = struct.pack("8i", 4, 0, 0, 0, 0, 16, 0, reports["base"])  # a 16550A
                return fields.ljust(len(arguments[0]), b"\0")
        return ioctl(descriptor, request, *arguments)

    monkeypatch.setattr(fcntl, "ioctl", answer)
    return reports


@pytest.fixture
def fsw_run(monkeypatch):
    """`fsw run` in this process, which is left as it was."""
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    for name in ("disable", "collect", "freeze"):
        monkeypatch.setattr(gc, name, lambda: None)
    return lambda *options: cli.main(["run", *map(str, options)])


@pytest.mark.parametrize("baud", [9600, 460800, 250000])
def test_the_speed_is_read_back_from_the_kernel(baud):
    with null_modem() as (near, _), serial.Serial(near, baud) as port:
        assert actual_baud(port.fileno()) == baud


@pytest.mark.parametrize(
    ("wanted", "reports", "actual"),
    [
        (460800, {"speed": 9600}, 9600),
        (250000, {"speed": 230400}, 230400),
        (100000, {"speed": 100000, "base": 115200}, 115200),
    ],
)
def test_both_programs_refuse_a_baud_that_is_not_made(
    driver, fsw_run, capsys, wanted, reports, actual
):
    driver.update(reports)
    with null_modem() as (near, _):
        cause = f"cannot open {near}: it cannot run at {wanted} baud: its driver set {actual}"
        assert fsw_run("--port", near, "--baud", wanted) == 3
        assert capsys.readouterr().err == f"fsw: {cause}\n"
        with pytest.raises(LinkError, match=cause):  # and not locked by the first attempt
            hil.run("flyby", link=near, baud=wanted)


@pytest.mark.parametrize(
    ("wanted", "reports"),
    [
        (921600, {"speed": 923076}),
        (115200, {"speed": 117647}),
        (56000, {"speed": 56000, "base": 115200}),
    ],
)
def test_a_divider_may_round(driver, wanted, reports):
    driver.update(reports)
    with (
        null_modem() as (near, far),
        closing(SerialPort(near, wanted, 0)) as port,
        closing(SerialPort(far, wanted, 0)) as other,
    ):
        port.write(b"x")
        assert other.read(5) == b"x"


def test_the_baud_is_checked_after_a_replug(driver):
    with null_modem() as (near, _):
        port = SerialPort(near, 460800, 5)
    assert port.read(1) == b""
    driver["speed"] = 9600
    with null_modem(), pytest.raises(LinkError, match=r"cannot reopen .* at 460800 baud"):
        port.read(0)


class Flight:
    """An `fsw run` in a thread, and what it has said."""

    def __init__(self, fsw_run, monkeypatch, *options):
        self.said, self.status = [], []
        monkeypatch.setattr(cli, "_say", self.said.append)
        thread = threading.Thread(target=lambda: self.status.append(fsw_run(*options)), daemon=True)
        thread.start()
        self.wait_to_say("is ready")

    def wait_to_say(self, words):
        wait_for(lambda: any(words in line for line in self.said))


def test_an_adapter_unplugged_between_runs_is_waited_for_and_then_missed(fsw_run, monkeypatch):
    monkeypatch.setattr(port_module, "_is_pseudo_terminal", lambda _: False)
    with ExitStack() as cable:
        near, far = cable.enter_context(null_modem())
        flight = Flight(fsw_run, monkeypatch, "--port", far, "--reconnect", 1)
        first = hil.run("flyby", overrides=BRIEF, link=near).summary
        cable.close()
        flight.wait_to_say("was disconnected; waiting 1 s")
        cable.enter_context(null_modem())
        flight.wait_to_say("is back")
        second = hil.run("flyby", overrides=BRIEF, link=near).summary
    assert first["status"] == second["status"] == "complete"
    assert wait_for(lambda: flight.status) == [3]
    assert "has not come back" in flight.said[-1]


def test_a_bench_on_a_pty_may_hang_up_after_its_goodbye(fsw_run, monkeypatch):
    with null_modem() as (near, far):
        flight = Flight(fsw_run, monkeypatch, "--port", far)
        hil.run("flyby", overrides=BRIEF, link=near)
    assert wait_for(lambda: flight.status) == [0]
    assert "said goodbye" in flight.said[-1]


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("telnet://127.0.0.1:1", "protocol 'telnet' not known"),
        ("://", "protocol '' not known"),
        ("socket://127.0.0.1", "expected socket://HOST:PORT"),
        ("Socket://127.0.0.1:http", "expected socket://HOST:PORT"),
        ("RFC2217://127.0.0.1:65536", "expected rfc2217://HOST:PORT"),
        ("socket://[::1", "Invalid IPv6 URL"),
        ("socket://127.0.0.1:1?ign_set_control", "unknown option 'ign_set_control'"),
        ("loop://?logging=loud", "logging must be one of"),
        ("SPY://", "expected spy://DEVICE"),
        ("spy://absent?file=no/such/folder", "No such file or directory"),
        ("alt://absent?class=VERSION", "must be a class"),
        ("hwgrep://(", "unterminated subpattern"),
    ],
)
def test_a_bad_url_is_named(fsw_run, capsys, url, cause):
    assert fsw_run("--port", url) == 3
    said = capsys.readouterr().err
    assert said.startswith(f"fsw: cannot open {url}: ")
    assert cause in said


def serve_rfc2217(server):
    """A terminal server whose line is looped back."""
    with server.accept()[0] as peer, peer.makefile("wb", buffering=0) as writer:
        manager = PortManager(serial.serial_for_url("loop://"), writer)
        while data := peer.recv(4096):
            peer.sendall(b"".join(manager.filter(data)))


@pytest.mark.filterwarnings("ignore::DeprecationWarning:serial")
def test_a_scheme_may_be_in_capitals():
    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve_rfc2217, args=[server], daemon=True).start()
        with closing(SerialPort(f"RFC2217://127.0.0.1:{server.getsockname()[1]}", 9600, 0)) as port:
            port.write(b"x")
            assert port.read(5) == b"x"
