"""All that is worked out about a vehicle when a mission is loaded."""

from typing import Final

from fsw.astro.work import finish
from fsw.control.authority import require_six_axes
from fsw.control.capability import assess
from fsw.control.evidence import Response
from fsw.control.point_mass import point_mass
from fsw.control.thruster_set import ThrusterSet
from fsw.model.airframe import Airframe


class Fitted:
    """A sound vehicle's `capability`, and the point mass, `vehicle`, that guidance sees in it.

    The two sigmas are the scenario's: of a thrust that all thrusters share, and of each direction.
    Raises ValueError, naming the axis, if it cannot control all six.
    """

    def __init__(
        self, airframe: Airframe, dry_mass: float, thrust_sigma: float, direction_sigma: float
    ) -> None:
        capability = finish(assess(ThrusterSet(airframe)))
        if capability.lost:
            require_six_axes(airframe)
        self.airframe: Final = airframe
        self.dry_mass: Final = dry_mass
        self.capability: Final = capability
        self.vehicle: Final = finish(point_mass(capability, dry_mass))
        self._thrust_sigma: Final = thrust_sigma
        self._direction_sigma: Final = direction_sigma

    def response_of(self, thrusters: ThrusterSet) -> Response:
        return Response(thrusters, self._thrust_sigma, self._direction_sigma)
