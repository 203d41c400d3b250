"""Carries what a plug-in records onto the bus."""

from typing import Final

from fsw.runtime.clock import to_ns
from fsw.tasks.task import Wiring
from fsw.tasks.topics import RECORD, Recorded


class RecordPublisher:
    def __init__(self, wiring: Wiring) -> None:
        self._records: Final = wiring.publisher(RECORD)

    def record(self, time: float, name: str, value: float) -> None:
        self._records.publish(Recorded(time, name, value), to_ns(time))
