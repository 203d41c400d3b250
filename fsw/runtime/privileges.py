"""Asks the system for real-time treatment. It does without whatever it is not given."""

import ctypes
import os
import sys

FIFO = 1
PINNED = 2
LOCKED = 4

DEFAULT_PRIORITY = 50
_LOCK_CURRENT = 1


def describe(granted: int) -> dict[str, object]:
    return {
        "scheduler": "SCHED_FIFO" if granted & FIFO else "SCHED_OTHER",
        "pinned": bool(granted & PINNED),
        "memory_locked": bool(granted & LOCKED),
    }


def ask_for_real_time(priority: int, cpu: int | None) -> int:
    """Gives the flags of what was granted. With no `cpu` it takes the last that it may use."""
    granted = 0
    if sys.platform == "linux":
        try:
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(priority))
            granted |= FIFO
        except OSError:
            pass
        try:
            os.sched_setaffinity(0, {max(os.sched_getaffinity(0)) if cpu is None else cpu})
            granted |= PINNED
        except OSError:
            pass
        # Present pages only: locking future ones too would fail allocations at a user's limit.
        if ctypes.CDLL(None).mlockall(_LOCK_CURRENT) == 0:
            granted |= LOCKED
    return granted


def give_up_priority() -> None:
    """A lockstep run never sleeps for long, and must not starve the rest of the system."""
    if sys.platform == "linux" and os.sched_getscheduler(0) == os.SCHED_FIFO:
        os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))
