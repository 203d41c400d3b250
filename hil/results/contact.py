"""Judges from the truth how the two ports met, or that they did not."""

import math
from typing import Any

from fsw.guidance.planning.step import Step
from fsw.model.docking import Envelope
from hil.truth.port import Meeting

# The figures of a contact, as a sentence calls them.
_WORDS = {
    "closing_m_s": ("the closing speed", "m/s"),
    "lateral_m": ("the lateral offset", "m"),
    "lateral_m_s": ("the lateral speed", "m/s"),
    "angle_deg": ("the angle", "degrees"),
    "rate_deg_s": ("the angular rate", "degrees/s"),
}


def _figures(closing: float, of: Meeting | Envelope) -> dict[str, float]:
    values = closing, of.lateral, of.lateral_speed, math.degrees(of.angle), math.degrees(of.rate)
    return dict(zip(_WORDS, values, strict=True))


def _beyond(figures: dict[str, float], limits: dict[str, float]) -> list[str]:
    lines = [
        f"{words} was {figures[key]:.4g} {unit}, and the limit is {limits[key]:.4g}"
        for key, (words, unit) in _WORDS.items()
        if not figures[key] <= limits[key]
    ]
    closing, least = figures["closing_m_s"], limits["least_closing_m_s"]
    if closing < least:
        lines.append(f"the closing speed was {closing:.4g} m/s, and the least is {least:.4g}")
    return lines


class Contact:
    """A touch of the target's port at `time`, in a step. It is allowed only if it `is_inside`.

    `figures` are the summary's. It `has_docked` if it is allowed and the flight computer was
    steering for it. If not, `reason` says why the run ended.
    """

    def __init__(self, meeting: Meeting, time: float, step: Step, is_steering: bool) -> None:
        figures, limits = _figures(meeting.closing, meeting), None
        touched = f"touched the port at t = {time:.1f} s"
        self.violations = [f"{touched} in {step.label()}, which does not dock"]
        if step.kind.contact is not None:
            envelope = step.kind.contact(step)
            limits = {"least_closing_m_s": envelope.least_closing}
            limits |= _figures(envelope.most_closing, envelope)
            self.violations = [
                f"{touched} outside the envelope: {line}" for line in _beyond(figures, limits)
            ]
        self.is_inside = not self.violations
        self.has_docked = self.is_inside and is_steering
        self.figures: dict[str, Any] = {**figures, "inside": self.is_inside, "envelope": limits}
        if self.is_inside:
            self.reason = "" if is_steering else f"{touched}, when it was no longer docking"
        else:
            self.reason = f"{touched}, " + ("outside the envelope" if limits else "unplanned")


def missed_contacts(steps_done: list[Step]) -> list[str]:
    """A line for each step that has ended, though it should have docked."""
    return [
        f"{step.label()} ended, and the ports did not meet"
        for step in steps_done
        if step.kind.contact is not None
    ]
