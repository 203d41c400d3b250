"""Runs `hil` inside the test's own process, which saves the start of another."""

import io
import signal
import warnings
from contextlib import redirect_stderr, redirect_stdout
from subprocess import CompletedProcess

from hil.cli.main import main


def hil_here(*arguments):
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    out, errors = io.StringIO(), io.StringIO()
    try:
        with redirect_stdout(out), redirect_stderr(errors), warnings.catch_warnings():
            status = main(list(map(str, arguments)))
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    assert "internal error" not in errors.getvalue()
    return CompletedProcess(arguments, status, out.getvalue(), errors.getvalue())
