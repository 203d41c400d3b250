"""Runs a plug-in's file or imports its module, and collects what that declares."""

import importlib
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

from fsw.plugins.blame import describe, place, place_raised
from fsw.plugins.declaration import DECLARATION, Origin, Plugin
from fsw.plugins.source import SOURCE_GLOBAL, PluginError, read_source

# Loading changes `sys.path` for a moment, and a Dask worker may load on several threads.
_LOADING = threading.RLock()
# The files that are being run.
_running: set[str] = set()


def origin_named(name: str) -> Origin:
    """What `--plugin` means by a word: a file if it can be one, and else a module."""
    is_module = all(part.isidentifier() for part in name.split("."))
    if is_module and not name.lower().endswith(".py") and not os.path.isfile(name):
        return Origin(name, os.getcwd(), None)
    path = os.path.abspath(os.path.expanduser(name))
    with _LOADING:
        if path in _running:
            raise PluginError(
                'loading it would load it again; put its flights under `if __name__ == "__main__":`'
            )
    return Origin(path, os.path.dirname(path), read_source(os.path.expanduser(name)))


def origin_of(module: ModuleType | None) -> Origin | None:
    """How another process could load a module that this one has imported. None if it could not."""
    file = getattr(module, "__file__", None)
    if module is None or not file or not os.path.isfile(file):
        return None
    stem = os.path.abspath(file).removesuffix(".py").removesuffix(os.sep + "__init__")
    tail = os.sep + module.__name__.replace(".", os.sep)
    if module.__name__ != "__main__" and stem.endswith(tail):
        return Origin(module.__name__, stem.removesuffix(tail), None)
    return origin_named(file)


def declared_by(thing: object) -> Plugin | None:
    if not callable(thing):
        return None
    plugin = getattr(thing, "__dict__", {}).get(DECLARATION)
    # Another decorator may have wrapped it since, and the wrapper is what the user calls.
    return plugin._replace(function=thing) if isinstance(plugin, Plugin) else None


def declared_in(module: ModuleType, origin: Origin | None) -> list[Plugin]:
    found = [declared_by(thing) for thing in list(vars(module).values())]
    plugins = [plugin._replace(origin=origin) for plugin in found if plugin is not None]
    if not plugins:
        raise PluginError(
            f"{module.__name__ if origin is None else origin.name} has no plug-in: "
            "none of its functions has @fsw.step, @fsw.law or @fsw.task"
        )
    return plugins


def load(origin: Origin) -> list[Plugin]:
    """A file is run afresh each time, so that nothing is left over from an earlier flight."""
    try:
        with _LOADING, _searching(origin.folder):
            text = origin.text
            module = (
                importlib.import_module(origin.name) if text is None else _run(origin.name, text)
            )
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        raise PluginError(f"the plug-in {origin.name} cannot be loaded: {_why(error)}") from error
    return declared_in(module, origin)


def _run(path: str, text: str) -> ModuleType:
    # Under a name of its own, so that a file called `control.py` hides no library.
    module = ModuleType("fsw_plugin_" + os.path.basename(path).partition(".")[0])
    vars(module).update({"__file__": path, SOURCE_GLOBAL: text})
    sys.modules[module.__name__] = module  # dataclasses look their module up there
    _running.add(path)
    try:
        exec(compile(text, path, "exec", dont_inherit=True), vars(module))
    finally:
        _running.discard(path)
    return module


@contextmanager
def _searching(folder: str) -> Iterator[None]:
    if folder in sys.path:
        yield
        return
    sys.path.append(folder)
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.path.remove(folder)


def _why(error: BaseException) -> str:
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        return f"{place(error.filename, error.lineno)}: {type(error).__name__}: {error.msg}"
    text = str(error) if isinstance(error, PluginError) else describe(error)
    step = error.__traceback__
    while step is not None:  # the first module to be run is the user's own
        if step.tb_frame.f_code.co_name == "<module>":
            return f"{place_raised(error, step.tb_frame.f_code.co_filename)}: {text}"
        step = step.tb_next
    return text
