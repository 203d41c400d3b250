"""What a step is. `catalogue` lists the kinds."""

from collections.abc import Callable
from typing import Final

from fsw.astro.work import Work
from fsw.guidance.planning.draft import Draft
from fsw.model.corridor import Corridor
from fsw.model.settings import Flag, Key, Number, Numbers, Settings, seconds

SLOWEST_RATE: Final = 1e-4
FASTEST_RATE: Final = 1e4

RATE_KEYS: Final[list[Key]] = [
    Number("rate_hz", "frames per second in this step", None, SLOWEST_RATE, FASTEST_RATE),
    Number("cruise_hz", "the rate on this step's long coasts", None, SLOWEST_RATE, FASTEST_RATE),
]

# Keys that several kinds share.
TO: Final = Numbers("to_m", "the end point, in VVLH")
AIM: Final = Numbers("aim_m", "the point to pass through, in VVLH at the pass")
DURATION: Final = seconds("duration_s", "how long it takes")
STOP: Final = Flag("stop", "whether to end at rest", True)


class Step(Settings):
    """A kind with its settings. `corridor` is the one left open by an earlier approach."""

    def __init__(self, index: int, kind: "StepKind", given: dict[str, object], where: str) -> None:
        super().__init__(kind.keys + RATE_KEYS, given, where)
        self.index: Final = index
        self.kind: Final = kind
        self.where: Final = where
        self.group = ""
        self.next_kind: StepKind | None = None
        self.corridor: Corridor | None = None

    def label(self) -> str:
        within = f" in {self.group}" if self.group else ""
        return f"step {self.index} ({self.kind.name}{within})"

    def is_followed_by(self, name: str) -> bool:
        return self.next_kind is not None and self.next_kind.name == name


Planner = Callable[[Draft, Step], Work[None]]


class StepKind:
    """The one declaration of a kind. `task` names the guidance task that flies its plan.

    `check` raises ValueError, naming the key, for settings that contradict one another.
    """

    def __init__(
        self,
        name: str,
        summary: str,
        keys: list[Key],
        planner: Planner,
        task: str = "rpo",
        check: Callable[[Step], None] | None = None,
        near_circular: bool = False,
    ) -> None:
        self.name: Final = name
        self.summary: Final = summary
        self.keys: Final = keys
        self.planner: Final = planner
        self.task: Final = task
        self.check: Final = check
        self.near_circular: Final = near_circular


def one_of(first: str, second: str) -> Callable[[Step], None]:
    def check(step: Step) -> None:
        if step.has(first) == step.has(second):
            raise ValueError(f"{step.where}{first}: give exactly one of {first} and {second}")

    return check
