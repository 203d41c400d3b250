"""The kinds of step that a mission is made of."""

from typing import Final

from fsw.guidance.keys import Key, Number, Numbers, Settings, seconds

SLOWEST_RATE: Final = 1e-4
FASTEST_RATE: Final = 1e4

RATE_KEYS: Final[list[Key]] = [
    Number("rate_hz", "frames per second in this step", None, SLOWEST_RATE, FASTEST_RATE),
    Number("cruise_hz", "the rate on this step's long coasts", None, SLOWEST_RATE, FASTEST_RATE),
]


class StepKind:
    """`task` names the guidance task that flies it."""

    def __init__(self, name: str, summary: str, task: str, keys: list[Key]) -> None:
        self.name: Final = name
        self.summary: Final = summary
        self.task: Final = task
        self.keys: Final = keys


class Step:
    def __init__(self, index: int, kind: StepKind, settings: Settings) -> None:
        self.index: Final = index
        self.kind: Final = kind
        self.settings: Final = settings

    def label(self) -> str:
        return f"step {self.index} ({self.kind.name})"


_COAST: Final = StepKind("coast", "Do nothing.", "coast", [seconds("duration_s", "how long")])
_FLYBY: Final = StepKind(
    "flyby",
    "Steer a pass through a point beside the target.",
    "flyby",
    [
        Numbers("aim_m", "the point, in VVLH at the pass"),
        seconds("period_s", "time between solves", 2.0),
        Number("time_weight_n", "the impulse that a second of flight is worth", 1.0, 0.0, 1e9),
    ],
)

KINDS: Final = {kind.name: kind for kind in (_COAST, _FLYBY)}
