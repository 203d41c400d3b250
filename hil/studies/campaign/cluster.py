"""Flies seeds on a Dask cluster."""

import logging
import time
from collections import deque
from collections.abc import Generator
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from fsw.build import VERSION
from fsw.link.port import LinkError
from fsw.plugins.registry import Plugins
from hil.errors import InputError
from hil.scenario.schema import Scenario
from hil.studies.campaign.runs import Row, crashed, fly_one, plugin_problem

_QUEUED_PER_THREAD = 8
_LOOK_EVERY_S = 1.0


class _Restart(Exception):
    """The cluster was restarted: its scheduler lives, but has dropped every run."""


class Cluster:
    """A Dask client. Raises LinkError if the scheduler is gone, or has no worker, for too long."""

    def __init__(self, address: str, timeout_s: float) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "--scheduler needs Dask: in the checkout, run `pip install '.[cluster]'`"
            ) from None
        logging.disable()  # Dask logs tracebacks, on loggers whose levels it sets itself
        self._address, self._timeout_s = address, timeout_s
        try:
            self._client = distributed.Client(address, timeout=timeout_s, set_as_default=False)
        except ValueError as error:
            raise InputError(f"--scheduler {address}: {error}") from None
        except OSError:
            raise LinkError(f"no Dask scheduler answered at {address} in {timeout_s:g} s") from None
        self._threads, self._looked_at = 0, -_LOOK_EVERY_S
        self._checked: set[str] = set()

    def fly(self, scenario: Scenario, seeds: range) -> Generator[Row]:
        """Rows in the order of the seeds. Dask flies a lost worker's runs again elsewhere.

        Those that a restart of the cluster drops are handed in again.
        """
        waiting: deque[tuple[int, Any]] = deque()
        try:
            while seeds or waiting:
                self._look_at_workers(scenario.plugins)
                room = max(_QUEUED_PER_THREAD * self._threads - len(waiting), 0)
                for seed in seeds[:room]:
                    waiting.append((seed, self._client.submit(fly_one, scenario, seed, pure=False)))
                seeds = seeds[room:]
                try:
                    row = self._row(scenario, *waiting[0])
                except _Restart:
                    seeds, self._looked_at = range(waiting[0][0], seeds.stop), -_LOOK_EVERY_S
                    waiting.clear()
                    continue
                if row is not None:
                    waiting.popleft()
                    yield row
        except (LinkError, InputError):
            raise
        except Exception:
            if self._client.status == "running":
                raise
            raise LinkError(f"the Dask scheduler at {self._address} was lost") from None

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=2)

    def _row(self, scenario: Scenario, seed: int, future: Any) -> Row | None:
        try:
            return dict(future.result(timeout=_LOOK_EVERY_S))
        except TimeoutError:
            return None
        except (CancelledError, OSError) as error:
            if getattr(error, "reason", None) == "scheduler-restart":
                raise _Restart from None
            raise LinkError(f"the Dask scheduler at {self._address} was lost") from None
        except Exception as error:
            if future.status != "error":
                raise
            return crashed(scenario, seed, f"{type(error).__name__}: {error}")

    def _look_at_workers(self, plugins: Plugins) -> None:
        def release() -> str:  # local, so that it is sent and not imported
            try:
                from fsw.build import VERSION as installed
            except ImportError:
                return "none"
            return installed

        started = time.monotonic()
        if started < self._looked_at + _LOOK_EVERY_S:
            return
        while not (workers := self._client.nthreads()):
            if time.monotonic() > started + self._timeout_s:
                raise LinkError(
                    f"the cluster at {self._address} has had no worker for {self._timeout_s:g} s"
                )
            time.sleep(0.2)
        if new := list(workers.keys() - self._checked):
            for worker, found in self._client.run(release, workers=new, on_error="ignore").items():
                if found != VERSION:
                    raise InputError(
                        f"the worker {worker} needs rendezvous-fsw {VERSION}, and has {found}"
                    )
            problems = self._client.run(plugin_problem, plugins, workers=new, on_error="ignore")
            for worker, problem in problems.items():
                if problem:
                    raise InputError(f"the worker {worker}: {problem}")
        self._checked = set(workers)
        self._threads, self._looked_at = sum(workers.values()), time.monotonic()
