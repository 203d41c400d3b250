"""Lets a campaign's workers fly what only this process has: a script's or a notebook's functions.

A worker loads a plug-in again from its origin. A notebook's function has none, and to load a
script would be to run it again. So these are put in a module that forked workers inherit.
"""

import multiprocessing
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

from fsw.plugins.declaration import Origin, Plugin
from fsw.plugins.registry import Plugins
from fsw.plugins.source import SOURCE_GLOBAL
from hil.scenario.schema import Scenario


def _is_from_a_given_file(plugin: Plugin) -> bool:
    """Such a file is run afresh for each run, as it is for the command."""
    return plugin.origin is not None and SOURCE_GLOBAL in plugin.definition.__globals__


@contextmanager
def for_workers(scenario: Scenario) -> Iterator[Scenario]:
    """Yield the scenario to send to workers that are started meanwhile.

    Where nothing can be forked, a plug-in that no other process could load raises PluginError.
    """
    if "fork" not in multiprocessing.get_all_start_methods():
        scenario.plugins.origins()
        yield scenario
        return
    module = ModuleType(f"hil_inherited_plugins_{id(scenario)}")
    origin, plugins = Origin(module.__name__, os.getcwd(), None), []
    for index, plugin in enumerate(scenario.plugins):
        if not _is_from_a_given_file(plugin):
            setattr(module, f"plugin_{index}", plugin.function)
            plugin = plugin._replace(origin=origin)
        plugins.append(plugin)
    method = multiprocessing.get_start_method(allow_none=True)
    sys.modules[module.__name__] = module
    multiprocessing.set_start_method("fork", force=True)
    try:
        yield scenario.with_plugins(Plugins(plugins))
    finally:
        multiprocessing.set_start_method(method, force=True)
        del sys.modules[module.__name__]
