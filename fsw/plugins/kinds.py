"""The kind of step that a user's step or law adds to the catalogue."""

from functools import partial

from fsw.astro.vector import ZERO, Vec
from fsw.guidance.planning.step import Step, StepKind
from fsw.model.settings import REQUIRED, Key, seconds
from fsw.plugins.builder import plan_with
from fsw.plugins.declaration import LAW, Plugin

# It keeps the names of plug-ins' tasks apart from the product's own.
TASK_PREFIX = "plugin."

_LAW_KEYS = [
    seconds("period_s", "time between calls, rounded to whole frames", 10.0),
    seconds("timeout_s", "the law fails if it is not done by then", 86400.0),
]


def kind_of(plugin: Plugin) -> StepKind:
    is_law = plugin.type == LAW
    keys = {key.name: key for key in plugin.keys.values()}
    if is_law:
        keys |= {key.name: _with_own_default(key, keys.get(key.name)) for key in _LAW_KEYS}
    return StepKind(
        plugin.name.lower(),
        " ".join((plugin.function.__doc__ or "").split()),
        list(keys.values()),
        None if is_law else partial(plan_with, plugin),
        TASK_PREFIX + plugin.name,
        check=_check_law if is_law else None,
        end_velocity=_rest_if_judged if is_law else lambda step: None,
        any_orbit=is_law,
    )


def _check_law(step: Step) -> None:
    is_own = any(key.name == "tolerance_m" for key in step.kind.keys)
    if step.has("tolerance_m") and not is_own and not step.has("to_m"):
        raise ValueError(f"{step.where}tolerance_m: this law has no to_m to be judged against")


def _rest_if_judged(step: Step) -> Vec | None:
    """Nobody knows whether a law means to stop, unless the scenario says how nearly it must."""
    return ZERO if step.has("tolerance_m_s") else None


def _with_own_default(standard: Key, own: Key | None) -> Key:
    """A law may list a standard key among its arguments, to read it or to change its default."""
    if own is None or own.default is None or own.default == REQUIRED:
        return standard
    return seconds(standard.name, standard.meaning, own.default)
