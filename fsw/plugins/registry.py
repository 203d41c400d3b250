"""The plug-ins that a program was started with, and those of them that a mission uses."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any

from fsw.guidance.planning.step import Step, StepKind
from fsw.guidance.steps.catalogue import KINDS
from fsw.plugins.blame import place_of
from fsw.plugins.declaration import TASK, Origin, Plugin
from fsw.plugins.kinds import kind_of
from fsw.plugins.origins import load
from fsw.plugins.source import PluginError

# Each has a row in the timing report, which the bench must be able to take at once.
MAX_IN_A_MISSION = 32
_TAKEN = {*KINDS, "group"}


class Plugins:
    """A set of plug-ins with different names.

    It is pickled as its origins, and loaded from them again when it is first used. So a campaign's
    worker needs no copy of a file, and each run starts with that file's globals new.
    """

    def __init__(self, plugins: Iterable[Plugin] = ()) -> None:
        self._by_name = _by_name(plugins)
        self._unloaded: tuple[list[Origin], list[dict[str, str]]] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {"_by_name": {}, "_unloaded": self._unloaded or (self.origins(), self.identities())}

    def __iter__(self) -> Iterator[Plugin]:
        if self._unloaded is not None:
            origins, identities = self._unloaded
            found = Plugins(plugin for origin in origins for plugin in load(origin))
            self._by_name, self._unloaded = _by_name(found.select(identities)), None
        return iter(self._by_name.values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plugins) and self.identities() == other.identities()

    @cached_property
    def kinds(self) -> dict[str, StepKind]:
        """Every kind of step by name: the product's own, and these."""
        return KINDS | {each.name.lower(): kind_of(each) for each in self if each.type != TASK}

    def identities(self) -> list[dict[str, str]]:
        return [plugin.identity() for plugin in self]

    def origins(self) -> list[Origin]:
        """Where another process can load them from. Raises PluginError if it cannot."""
        for plugin in self:
            if plugin.origin is None:
                raise PluginError(
                    f"another process cannot load {plugin.name}: "
                    "put it at the top level of a file of its own, and give that file"
                )
        return list(dict.fromkeys(plugin.origin for plugin in self if plugin.origin is not None))

    def used_by(self, steps: Iterable[Step]) -> "Plugins":
        """Every task, and the steps and laws that a mission flies."""
        flown = {step.kind.name for step in steps}
        return Plugins(each for each in self if each.type == TASK or each.name.lower() in flown)

    def select(
        self, identities: object, if_changed: Callable[[str], None] | None = None
    ) -> "Plugins":
        """Those that a mission or a folder names. It loads nothing, and raises PluginError.

        One whose source has changed is refused too, unless `if_changed` is there to be told.
        """
        wanted = _checked(identities)
        own = {(plugin.name, plugin.type): plugin for plugin in self}
        if lacking := [f"the {kind} {name}" for name, kind, _ in wanted if (name, kind) not in own]:
            raise PluginError(
                f"it needs plug-ins that are not loaded: {', '.join(lacking)}; "
                "start the program with --plugin FILE"
            )
        for name, kind, sha256 in wanted:
            if own[name, kind].sha256 != sha256:
                problem = (
                    f"it needs the plug-in {name} with the hash {sha256[:12]}, and the one loaded "
                    f"has {own[name, kind].sha256[:12]}: its file is not the same"
                )
                if if_changed is None:
                    raise PluginError(problem)
                if_changed(problem)
        return Plugins(own[name, kind] for name, kind, _ in wanted)


def _by_name(plugins: Iterable[Plugin]) -> dict[str, Plugin]:
    """Sorted, so that the order in which files are given changes nothing."""
    found: dict[str, Plugin] = {}
    for plugin in plugins:
        name, where = plugin.name.lower(), place_of(plugin.definition)
        if plugin.type != TASK and name in _TAKEN:
            raise PluginError(f"{where}: {name} is a built-in kind of step; rename the function")
        first = found.setdefault(name, plugin)
        if (first.identity(), place_of(first.definition)) != (plugin.identity(), where):
            raise PluginError(
                f"two plug-ins are named {name}: at {place_of(first.definition)} and at {where}"
            )
    return dict(sorted(found.items()))


def _checked(identities: object) -> list[tuple[str, str, str]]:
    fields = ("name", "type", "sha256")
    if not isinstance(identities, list) or not all(
        isinstance(each, dict) and all(isinstance(each.get(field), str) for field in fields)
        for each in identities
    ):
        raise PluginError(f"plugins: must be a list, and each must have {', '.join(fields)}")
    if len(identities) > MAX_IN_A_MISSION:
        raise PluginError(f"a mission may use {MAX_IN_A_MISSION} plug-ins at most")
    return [(each["name"], each["type"], each["sha256"]) for each in identities]
