"""Runs a command, and turns whatever goes wrong into a line and an exit status."""

import errno
import importlib
import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import nullcontext

from fsw.link.port import LinkError
from fsw.plugins.source import PluginError
from hil.cli.json_output import reserved_for_json
from hil.cli.parser import build_parser
from hil.cli.status import BAD_INPUT, FAILED, LINK_FAILED
from hil.cli.warning import warn_once
from hil.errors import InputError, InputWarning, without_long_numbers

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = lambda message, *_: warn_once(str(message))
    try:
        # Each command is a module, imported only when it is asked for.
        command = importlib.import_module(f"hil.cli.{arguments.command}")
        with reserved_for_json() if getattr(arguments, "json", False) else nullcontext():
            status = command.execute(arguments)
        sys.stdout.flush()
        return int(status)
    except (InputError, PluginError) as error:
        return _complain(str(error), BAD_INPUT)
    except LinkError as error:
        return _complain(str(error), LINK_FAILED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        return _complain(
            f"{where}{error.strerror or error}", FAILED if error.errno in _NO_ROOM else BAD_INPUT
        )
    except KeyboardInterrupt:
        return _complain("interrupted", FAILED)
    except Exception as error:
        if os.environ.get("HIL_TRACEBACK"):
            raise
        if library := _missing_library(error):
            return _complain(
                f"the bench needs {library}, which is not installed. The flight side alone runs "
                "only `fsw`; `pip install .` in a clone adds the bench's libraries",
                BAD_INPUT,
            )
        return _complain(f"internal error: {error!r} (HIL_TRACEBACK=1 shows where)", FAILED)


def _missing_library(error: Exception) -> str | None:
    """The library whose absence caused an error. A missing part of one is another fault."""
    name = error.name if isinstance(error, ModuleNotFoundError) else None
    return None if name is None or "." in name else name


def _complain(message: str, status: int) -> int:
    for line in without_long_numbers(message).splitlines():
        print(f"hil: {line}", file=sys.stderr)
    return status
