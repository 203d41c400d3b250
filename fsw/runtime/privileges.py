"""Asks the system for real-time treatment. It does without whatever it is not given."""

import ctypes
import os
import sys
from contextlib import suppress

# Flags for what the system has granted.
FIFO = 1
PINNED = 2
LOCKED = 4
AWAKE = 8

DEFAULT_PRIORITY = 50
_LOCK_CURRENT = 1  # the MCL_CURRENT flag of mlockall
_WAKE_LATENCY = "/dev/cpu_dma_latency"


def describe(granted: int) -> dict[str, object]:
    """Spell out the flags of what was granted, by name."""
    return {
        "scheduler": "SCHED_FIFO" if granted & FIFO else "SCHED_OTHER",
        "pinned": bool(granted & PINNED),
        "memory_locked": bool(granted & LOCKED),
        "cores_awake": bool(granted & AWAKE),
    }


def ask_for_real_time(priority: int, cpu: int | None) -> int:
    """Ask for FIFO scheduling, one core and locked memory, and return the flags of those granted.

    With no `cpu` it takes the last core that it may use.
    """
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
    """Go back to ordinary scheduling.

    A lockstep run never sleeps for long, and must not starve the rest of the system.
    """
    if sys.platform == "linux" and os.sched_getscheduler(0) == os.SCHED_FIFO:
        os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))


class WakeLock:
    """Keeps the cores out of idle states, from which waking can take milliseconds."""

    def __init__(self, device: str = _WAKE_LATENCY) -> None:
        self._device = device
        self._descriptor: int | None = None

    def take(self) -> int:
        """Ask for the lock, and return AWAKE if it was granted, or else 0.

        Linux honours it for as long as the device is open.
        """
        self.release()
        with suppress(OSError):
            self._descriptor = os.open(self._device, os.O_WRONLY)
            os.write(self._descriptor, bytes(4))  # a latency of 0 us, as a 32-bit integer
            return AWAKE
        return 0

    def release(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None
