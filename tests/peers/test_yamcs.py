"""A real Yamcs, started by `hil yamcs`, with every port on loopback."""

import base64
import json
import socket
import urllib.request
from datetime import datetime, timedelta
from pathlib import Path

import psutil
import pytest
from ground import free_port, recorded_packets
from harness import command, events, hil_cli, hil_json
from wires import running, wait_for

import hil

pytestmark = pytest.mark.peers


class Yamcs:
    def __init__(self):
        self.http, self.telemetry, self.commands = (
            free_port(socket.SOCK_STREAM),
            free_port(),
            free_port(),
        )
        self.options = ["--port", self.http, "--telemetry-port", self.telemetry]
        self.options += ["--commands-port", self.commands]

    def ask(self, path, body=None):
        data = None if body is None else json.dumps(body).encode()
        directly = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with directly.open(f"http://127.0.0.1:{self.http}/api/{path}", data, 60) as reply:
            return json.load(reply)

    def parameter(self, name):
        return self.ask(f"processors/rendezvous/realtime/parameters/rendezvous_fsw/{name}")

    def text(self, name):
        return self.parameter(name).get("engValue", {}).get("stringValue")

    def send(self, name, **arguments):
        path = f"processors/rendezvous/realtime/commands/rendezvous_fsw/{name}"
        self.ask(path, {"args": arguments})

    def received(self):
        return int(self.ask("links/rendezvous/telemetry")["dataInCount"])

    def archived(self):
        """Every stored packet in the order of its arrival, less its secondary header."""
        packets, path = {}, "archive/rendezvous/packets?order=asc&limit=1000"
        page = self.ask(path)
        while True:
            for each in page["packets"]:
                packets[each["sequenceNumber"]] = base64.b64decode(each["packet"])[18:]
            if "continuationToken" not in page:
                return [packets[number] for number in sorted(packets)]
            page = self.ask(f"{path}&next={page['continuationToken']}")


@pytest.fixture(scope="module")
def yamcs(tmp_path_factory):
    server, folder = Yamcs(), tmp_path_factory.mktemp("yamcs")
    with running(command("hil", "yamcs", *server.options), cwd=folder) as process:
        try:
            assert "Yamcs is ready" in process.stdout.readline(), process.communicate()[1]
            (server.java,) = psutil.Process(process.pid).children()
            yield server
        finally:
            process.terminate()
            status = process.wait(60)
    assert (status, server.java.is_running()) == (0, False)


def test_it_receives_every_packet_of_the_inspection_and_shows_its_status_by_name(yamcs):
    before, url = yamcs.received(), f"udp://127.0.0.1:{yamcs.telemetry}"
    summary = hil_json("run", "iss-inspection", "--telemetry", url, "--out", "run")
    sent = [packet[6:] for packet in recorded_packets("run")]
    wait_for(lambda: yamcs.received() - before == len(sent), 120)
    wait_for(lambda: yamcs.text("Answer_status") == "complete")
    assert yamcs.archived()[before:] == sent
    print(f"Yamcs has all {len(sent)} packets; the run took {summary['wall_s']:.1f} s")
    assert (yamcs.text("Event_text"), yamcs.text("Event_severity")) == ("mission complete", "info")
    seconds = yamcs.parameter("mission_time")["engValue"]["doubleValue"]
    assert 0 < summary["end_s"] - seconds <= 60
    epoch = datetime.fromisoformat(hil.plan("iss-inspection").summary["epoch"])
    dated = datetime.fromisoformat(yamcs.parameter("Answer_status")["generationTime"])
    assert abs(dated - epoch - timedelta(seconds=seconds)) < timedelta(milliseconds=2)
    kind = yamcs.ask("mdb/rendezvous/parameters/rendezvous_fsw/Navigation_relative_v_x")["type"]
    assert kind["unitSet"] == [{"unit": "m/s"}]


def test_its_commands_are_obeyed(yamcs):
    links = ["--telemetry", f"udp://127.0.0.1:{yamcs.telemetry}"]
    links += ["--commands", f"udp://127.0.0.1:{yamcs.commands}"]
    with running(command("hil", "run", "hop", *links, "--speed", 50, "--out", "run")) as flying:
        wait_for(lambda: Path("run/events.csv").exists() and "active" in events())
        for name, mode in [("hold", "hold"), ("resume", "active"), ("retreat", "hold")]:
            yamcs.send(name)
            wait_for(lambda mode=mode: yamcs.text("Answer_mode") == mode)
        yamcs.send("set_keep_out_m", value=50)
        wait_for(lambda: "under the 100 that was loaded" in yamcs.text("Acknowledgement_refusal"))
        yamcs.send("abort")
        assert flying.wait(120) == 1
    summary = json.loads(Path("run/summary.json").read_text())
    assert (summary["reason"], summary["violations"]) == ("aborted by command", [])
    assert summary["commands"] == {"sent": 5, "accepted": 4, "refused": 1}
    wait_for(lambda: yamcs.text("Answer_status") == "aborted")


def test_it_serves_on_loopback_alone_and_a_second_says_that_the_port_is_taken(yamcs):
    listening = [each for each in yamcs.java.net_connections("tcp") if each.status == "LISTEN"]
    assert [each.laddr.ip.removeprefix("::ffff:") for each in listening] == ["127.0.0.1"]
    done = hil_cli("yamcs", *yamcs.options)
    assert (done.returncode, "already in use" in done.stderr) == (2, True)
