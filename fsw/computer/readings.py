"""Gathers each frame's readings, which come as packets of their own ahead of its Sensor."""

from typing import Final

from fsw.link.messages import Manifest
from fsw.tasks.topics import Reading

_HELD_FRAMES: Final = 64


class Readings:
    """The readings that have come, by frame. A frame is given all of its own, or is not run."""

    def __init__(self) -> None:
        self._counts: Final[dict[int, int]] = {}
        self._held: Final[dict[int, dict[int, Reading]]] = {}

    def announce(self, manifest: Manifest) -> None:
        self._of(manifest.frame)
        self._counts[manifest.frame] = manifest.readings

    def add(self, reading: Reading) -> None:
        self._of(reading[0])[reading[1]] = reading

    def take(self, frame: int) -> list[Reading] | None:
        """A frame's readings in order, or None while any is missing."""
        count, held = self._counts.get(frame), self._held.get(frame)
        if count is None or held is None:
            return None
        found = [held[number] for number in range(count) if number in held]
        if len(found) < count:
            return None
        del self._counts[frame], self._held[frame]
        return found

    def _of(self, frame: int) -> dict[int, Reading]:
        held = self._held.get(frame)
        if held is None:
            if len(self._held) == _HELD_FRAMES:
                oldest = next(iter(self._held))
                del self._held[oldest]
                self._counts.pop(oldest, None)
            held = self._held[frame] = {}
        return held
