"""Where the Sun and the Moon are, from ERFA, interpolated between whole hours."""

import warnings
from functools import lru_cache
from typing import Final

from fsw.astro.vector import Vec, combine, cross, dot, norm, unit

_HOUR: Final = 3600.0
_J2000: Final = 2451545.0  # as a Julian date
_ASTRONOMICAL_UNIT: Final = 1.495978707e11
# TT minus UTC since 2017. In other years it is off by under a minute, which moves no force.
_TT_MINUS_UTC: Final = 69.184


def is_in_shadow(r: Vec, ray: Vec, radius: float) -> bool:
    """Say whether r is in the central body's cylindrical shadow. `ray` leads from the Sun to r."""
    return dot(ray, r) > 0.0 and norm(cross(unit(ray), r)) < radius


class Track:
    """The path of one body as seen from another. Each is "sun", "earth" or "moon".

    `epoch` is the start of the run, in seconds of UTC after 2000-01-01 12:00.
    """

    def __init__(self, body: str, centre: str, epoch: float) -> None:
        self._body: Final = body
        self._centre: Final = centre
        self._epoch: Final = epoch
        self._start = -1e99  # of the hour whose two ends are held: none yet
        self._first: Vec = (0.0, 0.0, 0.0)
        self._second: Vec = (0.0, 0.0, 0.0)

    def position(self, time: float) -> Vec:
        """Return the body's inertial position in m, `time` seconds after the epoch."""
        if not self._start <= time < self._start + _HOUR:
            self._start = time - time % _HOUR
            self._first, self._second = self._exact(self._start), self._exact(self._start + _HOUR)
        share = (time - self._start) / _HOUR
        return combine(self._first, 1.0 - share, self._second, share)

    def _exact(self, time: float) -> Vec:
        days = (self._epoch + time + _TT_MINUS_UTC) / 86400.0
        body, centre = _geocentric(self._body, days), _geocentric(self._centre, days)
        return combine(body, _ASTRONOMICAL_UNIT, centre, -_ASTRONOMICAL_UNIT)


# Both craft ask for the same hours, and a long step asks for them again and again.
@lru_cache(maxsize=1024)
def _geocentric(body: str, days: float) -> Vec:
    """Return a body's position from the Earth in astronomical units, `days` of TT after J2000."""
    import erfa

    if body == "earth":
        return (0.0, 0.0, 0.0)
    with warnings.catch_warnings(action="ignore"):  # ERFA warns past 2100, where it still serves
        if body == "moon":
            position = erfa.moon98(_J2000, days)["p"]
        else:
            position = -erfa.epv00(_J2000, days)[0]["p"]  # ERFA gives the Earth from the Sun
    x, y, z = position.tolist()
    return (x, y, z)
