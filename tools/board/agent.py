"""Runs on the emulated board. Each line on its third 16550A is a shell command, in JSON."""

import json
import os
import subprocess
import tty

descriptor = os.open("/dev/ttyS2", os.O_RDWR | os.O_NOCTTY)
tty.setraw(descriptor)
with open(descriptor, "rb") as requests, open(descriptor, "w", closefd=False) as replies:
    print(json.dumps("ready"), file=replies, flush=True)
    for line in requests:
        done = subprocess.run(
            ["sh", "-ec", json.loads(line)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
        )
        print(json.dumps([done.returncode, done.stdout]), file=replies, flush=True)
