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
_CORE_LISTS = "/sys/devices/system/cpu"


def describe(granted: int) -> dict[str, object]:
    """Spell out the flags of what was granted, by name."""
    return {
        "scheduler": "SCHED_FIFO" if granted & FIFO else "SCHED_OTHER",
        "pinned": bool(granted & PINNED),
        "memory_locked": bool(granted & LOCKED),
        "cores_awake": bool(granted & AWAKE),
    }


class RealTime:
    """FIFO scheduling, one core, locked memory and cores that stay awake, for one session.

    With no `cpu` it takes the last core. `core` is the one that it is pinned to, if any.
    """

    def __init__(self, priority: int, cpu: int | None) -> None:
        self.granted = 0
        self.core: int | None = None
        self._priority = priority
        self._cpu = cpu
        self._usual_cores: set[int] = set()
        self._wake_lock = WakeLock()

    def take(self) -> int:
        """Ask for all of them, and return the flags of those granted."""
        self.release()
        self.granted = self._wake_lock.take()
        if sys.platform == "linux":
            with suppress(OSError):
                os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(self._priority))
                self.granted |= FIFO
            self._usual_cores = os.sched_getaffinity(0)
            for core in _last_cores(self._usual_cores) if self._cpu is None else [self._cpu]:
                with suppress(OSError):
                    os.sched_setaffinity(0, {core})
                    self.core = core
                    self.granted |= PINNED
                    break
            # Present pages only: locking future ones too would fail allocations at a user's limit.
            if ctypes.CDLL(None).mlockall(_LOCK_CURRENT) == 0:
                self.granted |= LOCKED
        return self.granted

    def release(self) -> None:
        """Give back what was granted, and go to ordinary scheduling however it was started.

        A lockstep run never sleeps for long, and must not starve the rest of the system.
        """
        self._wake_lock.release()
        if sys.platform == "linux":
            if os.sched_getscheduler(0) == os.SCHED_FIFO:
                os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))
            if self.granted & PINNED:
                with suppress(OSError):  # those cores may have been taken away since
                    os.sched_setaffinity(0, self._usual_cores)
            if self.granted & LOCKED:
                ctypes.CDLL(None).munlockall()
        self.granted, self.core = 0, None


def _last_cores(usual: set[int]) -> list[int]:
    """The cores to try, last first.

    `isolcpus=` keeps a core out of every process's usual set, for those that ask for it. A set
    that is narrower still is somebody's choice, as with taskset, and is kept to.
    """
    online, isolated = _listed_cores("online"), _listed_cores("isolated")
    return sorted(usual | online if usual >= online - isolated else usual, reverse=True)


def _listed_cores(name: str) -> set[int]:
    """Read one of the kernel's lists, such as "0-2,5"."""
    try:
        with open(f"{_CORE_LISTS}/{name}") as file:
            spans = [span.split("-") for span in file.read().strip().split(",") if span]
        return {core for span in spans for core in range(int(span[0]), int(span[-1]) + 1)}
    except (OSError, ValueError):
        return set()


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
