"""What tests of the ground's side share."""

import socket
from pathlib import Path


def free_port(kind=socket.SOCK_DGRAM):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def recorded_packets(folder):
    data, at, packets = Path(folder, "packets.bin").read_bytes(), 0, []
    while at < len(data):
        end = at + 7 + int.from_bytes(data[at + 4 : at + 6])
        packets.append(data[at:end])
        at = end
    return packets
