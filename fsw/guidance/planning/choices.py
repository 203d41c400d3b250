"""The choices that a step leaves to its planner: an entry point, an arc, the size of its legs."""

from typing import Final


class Choices:
    """What one attempt at a plan was offered, and what it took. Each choice has a name.

    kept        values that are imposed: an earlier attempt's, or one that is being tried
    made        the value of every choice that the planner came to
    others      the options that it did not take, best first
    move_end    the names of those that change where the step ends
    """

    def __init__(self, kept: dict[str, float] | None = None) -> None:
        self.kept: Final[dict[str, float]] = kept or {}
        self.made: Final[dict[str, float]] = {}
        self.others: Final[dict[str, list[float]]] = {}
        self.move_end: Final[set[str]] = set()

    def take(self, name: str, options: list[float], moves_end: bool = False) -> float:
        """The value that is kept for a choice, or else the first of its options."""
        if name not in self.made:
            self.made[name] = self.kept.get(name, options[0])
            self.others[name] = [option for option in options if option != self.made[name]]
            if moves_end:
                self.move_end.add(name)
        return self.made[name]

    def decide(self, name: str, answer: bool) -> bool:
        """A yes or a no that noise must not be able to change once it has been judged."""
        return self.take(name, [float(answer)]) != 0.0
