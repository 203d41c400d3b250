"""Holds Ctrl-C back until the work in hand has been written out."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def deferred_interrupt() -> Iterator[Callable[[], bool]]:
    """Hold back the first interrupt, and yield a function that tells whether one has come.

    A second one is not held back. Signals that have a handler of their own are left alone.
    """
    received: list[int] = []

    def note(number: int, _frame: object) -> None:
        if received:
            raise KeyboardInterrupt
        received.append(number)

    numbers = []
    if threading.current_thread() is threading.main_thread():  # no other may set a handler
        numbers = [signal.SIGINT, signal.SIGTERM]
    ours = [each for each in numbers if signal.getsignal(each) is signal.default_int_handler]
    for number in ours:
        signal.signal(number, note)
    try:
        yield lambda: bool(received)
    finally:
        for number in ours:
            signal.signal(number, signal.default_int_handler)
