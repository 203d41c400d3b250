"""What a scenario's vehicle can do on each axis, and which single thruster failures it survives."""

from typing import Any

from fsw.control.authority import AXES, authority, lost_axes
from fsw.model.airframe import Airframe

AUTHORITY_HEADINGS = ("authority", "x N", "y N", "z N", "about x N m", "about y N m", "about z N m")


def failure_survey(airframe: Airframe) -> dict[str, Any]:
    """The `vehicle` of a plan. A thruster that sticks on is shut off, and is then as a dead one."""
    thrusters = airframe.thrusters
    without = [authority(thrusters, [index]) for index in range(len(thrusters))]
    lost = [lost_axes(thrusters, each) for each in without]
    return {
        "thrusters": len(thrusters),
        "main_engine": airframe.main_engine is not None,
        "axes": list(AXES),
        "authority": authority(thrusters),
        "least_authority": [min(on_axis) for on_axis in zip(*without, strict=True)],
        "survived": [index for index, axes in enumerate(lost) if not axes],
        "not_survived": [
            {"thruster": index, "lost": axes} for index, axes in enumerate(lost) if axes
        ],
    }


def survey_in_words(survey: dict[str, Any]) -> str:
    count, survived = survey["thrusters"], survey["survived"]
    keeps = "The vehicle keeps all six axes with"
    if not survey["not_survived"]:
        return f"{keeps} any one of its {count} thrusters dead, or stuck on and shut off."
    by_loss: dict[str, list[str]] = {}
    for each in survey["not_survived"]:
        by_loss.setdefault(" and ".join(each["lost"]), []).append(str(each["thruster"]))
    losses = [f"Without {' or '.join(which)} it loses {axes}." for axes, which in by_loss.items()]
    if not survived:
        return " ".join([f"The vehicle survives no failure of its {count} thrusters.", *losses])
    listed = ", ".join(map(str, survived))
    return " ".join([f"{keeps} one thruster failed only if that is one of {listed}.", *losses])


def authority_rows(survey: dict[str, Any]) -> list[list[str]]:
    rows = {"healthy": survey["authority"], "worst failure": survey["least_authority"]}
    return [[name, *(f"{max(each, 0.0):.3g}" for each in row)] for name, row in rows.items()]
