"""What SciPy and astropy say that an orbit file should give."""

import numpy as np
from astropy import coordinates, units
from astropy.time import Time
from astropy.utils import iers
from orbit_files import MU, STATE_KM, oem, segment
from scipy.integrate import solve_ivp

iers.conf.auto_download = False
iers.conf.auto_max_age = None


def two_body(seconds, start=STATE_KM):
    def rates(_, y):
        return [*y[3:], *(-MU / 1e9 * y[:3] / np.linalg.norm(y[:3]) ** 3)]

    span = (0, seconds[-1])
    return solve_ivp(rates, span, start, "DOP853", seconds, rtol=1e-13, atol=1e-12).y.T


def ephemeris(seconds, more=""):
    return oem(segment(seconds, two_body(seconds), more))


def by_astropy(frame, epoch, state_km):
    moving = coordinates.CartesianDifferential(state_km[3:] * units.km / units.s)
    at = coordinates.CartesianRepresentation(state_km[:3] * units.km, differentials=moving)
    time = Time(epoch)
    if frame in ("EME2000", "MOD"):
        equinox = time if frame == "MOD" else "J2000"
        given = coordinates.PrecessedGeocentric(at, equinox=equinox, obstime=time)
    else:
        kinds = {"TEME": coordinates.TEME, "TOD": coordinates.TETE, "ITRF": coordinates.ITRS}
        kinds["CIRS"] = coordinates.CIRS
        given = kinds[frame](at, obstime=time)
    found = given.transform_to(coordinates.GCRS(obstime=time))
    return np.array([*found.cartesian.xyz.to_value("m"), *found.velocity.d_xyz.to_value("m/s")])


def gaps(plan, expected):
    return np.linalg.norm(np.subtract(plan["target"], expected).reshape(2, 3), axis=1)
