"""What a decorator notes about a user's function."""

from collections.abc import Callable
from typing import Any, NamedTuple

from fsw.guidance.planning.plan import Refusal
from fsw.model.settings import Key, Settings
from fsw.plugins.blame import describe, place_of, place_raised
from fsw.plugins.source import PluginError, source_hash

STEP, LAW, TASK = "step", "law", "task"
# The attribute under which a decorated function carries its Plugin.
DECLARATION = "__fsw_plugin__"
_LONGEST_NAME = 60


class Origin(NamedTuple):
    """Where another process can load a plug-in from.

    `name` is a file's path, and `text` its source; or a module's name, with no text. `folder` is
    searched for what it imports.
    """

    name: str
    folder: str
    text: str | None


class Plugin(NamedTuple):
    """A user's step, law or task.

    `definition` is the function as it was written, under any other decorators. `keys` are by the
    names of its arguments. `origin` is None if only this process has it. The last two are a task's.
    """

    name: str
    type: str
    function: Callable[..., Any]
    definition: Callable[..., Any]
    keys: dict[str, Key]
    sha256: str
    origin: Origin | None = None
    period_s: float = 0.0
    budget_us: float = 0.0

    def identity(self) -> dict[str, str]:
        """What a mission says of a plug-in that it needs. Nothing can be loaded from it."""
        return {"name": self.name, "type": self.type, "sha256": self.sha256}

    def arguments_from(self, settings: Settings) -> dict[str, object]:
        values = {argument: settings.value(key.name) for argument, key in self.keys.items()}
        return {
            name: tuple(each) if isinstance(each, list) else each for name, each in values.items()
        }

    def call(self, first: object, arguments: dict[str, object]) -> object:
        """Call the user's function. Whatever it raises becomes a Refusal with its file and line."""
        try:
            return self.function(first, **arguments)
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # even `sys.exit()` must not stop the flight computer
            where = place_raised(error, self.definition.__code__.co_filename)
            raise Refusal(f"{where or place_of(self.definition)}: {describe(error)}") from None

    def refusal(self, problem: str) -> Refusal:
        """For a call that ended with no error, and with no usable result."""
        return Refusal(f"{place_of(self.definition)}: {self.name} {problem}")


def declare(function: Any, type: str, period_s: float = 0.0, budget_us: float = 0.0) -> None:
    """Check a function, and mark it as a plug-in. Raises PluginError."""
    # Imported here: they are slow to import, and most programs declare nothing.
    from inspect import unwrap

    from fsw.plugins.keys import keys_of

    name = getattr(function, "__name__", "")
    try:
        keys = keys_of(function, "PlanBuilder" if type == STEP else "Situation")
        if not name.isidentifier() or len(name) > _LONGEST_NAME:
            raise ValueError(f"it needs a name of its own, of up to {_LONGEST_NAME} characters")
        if type == TASK and keys:
            raise ValueError("a task has no keys, so it takes only the Situation")
    except ValueError as error:
        raise PluginError(f"{name or function!r} cannot be a {type}: {error}") from None
    definition = unwrap(function)
    sha256 = source_hash(definition)
    plugin = Plugin(name, type, function, definition, keys, sha256, None, period_s, budget_us)
    setattr(function, DECLARATION, plugin)
