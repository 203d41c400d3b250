"""Where the Sun and the Moon are, from ERFA, interpolated between whole hours."""

import warnings
from typing import Final

from fsw.astro.vector import Vec, combine

_HOUR: Final = 3600.0
_J2000: Final = 2451545.0
_ASTRONOMICAL_UNIT: Final = 1.495978707e11
# TT minus UTC since 2017. In other years it is off by under a minute, which moves no force.
_TT_MINUS_UTC: Final = 69.184


class Track:
    """One body as seen from another: "sun", "earth" or "moon". `epoch` is as in the uplink."""

    def __init__(self, body: str, centre: str, epoch: float) -> None:
        self._body: Final = body
        self._centre: Final = centre
        self._epoch: Final = epoch
        self._start = -1e99
        self._first: Vec = (0.0, 0.0, 0.0)
        self._second: Vec = (0.0, 0.0, 0.0)

    def position(self, time: float) -> Vec:
        if not self._start <= time < self._start + _HOUR:
            self._start = time - time % _HOUR
            self._first, self._second = self._exact(self._start), self._exact(self._start + _HOUR)
        share = (time - self._start) / _HOUR
        return combine(self._first, 1.0 - share, self._second, share)

    def _exact(self, time: float) -> Vec:
        days = (self._epoch + time + _TT_MINUS_UTC) / 86400.0
        body, centre = _geocentric(self._body, days), _geocentric(self._centre, days)
        return combine(body, _ASTRONOMICAL_UNIT, centre, -_ASTRONOMICAL_UNIT)


def _geocentric(body: str, days: float) -> Vec:
    import erfa

    if body == "earth":
        return (0.0, 0.0, 0.0)
    with warnings.catch_warnings(action="ignore"):  # ERFA warns past 2100, where it still serves
        x, y, z = (
            erfa.moon98(_J2000, days)["p"] if body == "moon" else -erfa.epv00(_J2000, days)[0]["p"]
        ).tolist()
    return (x, y, z)
