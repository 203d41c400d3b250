"""The modes, and the one table of what moves the computer between them."""

from typing import Final

from fsw.link.messages import ABORTING, ACTIVE, HOLDING, SAFE, STANDBY

# Besides the telecommands: "ready" is the first estimate, "failure" a step that is given up,
# and "fault" a computer that can no longer fly.
TRANSITIONS: Final = {
    STANDBY: {"ready": ACTIVE, "abort": ABORTING, "fault": SAFE},
    ACTIVE: {
        "hold": HOLDING,
        "retreat": HOLDING,
        "abort": ABORTING,
        "failure": ABORTING,
        "fault": SAFE,
    },
    HOLDING: {
        "resume": ACTIVE,
        "retreat": HOLDING,
        "abort": ABORTING,
        "failure": ABORTING,
        "fault": SAFE,
    },
    ABORTING: {"fault": SAFE},
    SAFE: {},
}
