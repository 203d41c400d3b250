"""Where the chaser went about the target, in a size that does not depend on how long it flew.

A point is filed under its bearing in the orbit plane, from VVLH x toward z, with its true range in
space. So what lies inside a circle about the target is just what lies inside that sphere.
"""

import math
from typing import Final

from fsw.astro.vector import ZERO, Vec, add_scaled, dot, norm, scale, sub
from hil.truth.sample import Sample

SECTORS: Final = 720
SECTOR_RADIANS: Final = 2.0 * math.pi / SECTORS
_EDGES: Final = [
    (math.cos(edge * SECTOR_RADIANS), math.sin(edge * SECTOR_RADIANS)) for edge in range(SECTORS)
]
_MOST_PATH_POINTS: Final = 2000
_PATH_SPACING: Final = 0.04  # of the range; such a chord cuts a circle by 0.02% of its radius

# A sector, and the least and the greatest range in it.
Reach = tuple[int, float, float]


def _sector_of(point: Vec) -> int:
    return math.floor(math.atan2(point[2], point[0]) / SECTOR_RADIANS) % SECTORS


class Footprint:
    """Follows a run's samples, and the chords between them.

    The chords matter, since a fast pass crosses the whole keep-out between two samples.
    `nearest` is a sample beside the closest approach.
    """

    def __init__(self, start: Sample, with_path: bool) -> None:
        self.nearest = start
        self._least: Final = [math.inf] * SECTORS
        self._greatest: Final = [-1.0] * SECTORS
        self._point = self._closest = start.miss_of(ZERO)
        self._sector = _sector_of(self._point)
        self._closest_range = norm(self._point)
        self._path: Final = [self._point] if with_path else []
        self._since_kept = 0.0
        self._file(self._sector, self._closest_range)

    def follow(self, rows: list[list[float]]) -> None:
        """Take more rows of a trajectory."""
        for row in rows:
            self._go_to(sample_of(row))

    def reaches(self, min_range: float) -> list[Reach]:
        """Each sector that was crossed. They come exactly as close as the run was scored."""
        self._least[_sector_of(self._closest)] = min_range
        return [
            (sector, max(self._least[sector], min_range), max(self._greatest[sector], min_range))
            for sector in range(SECTORS)
            if self._greatest[sector] >= 0.0
        ]

    def closest(self, min_range: float) -> Vec:
        """The VVLH point of the closest approach, at the range that the run was scored with."""
        return scale(self._closest, min_range / max(self._closest_range, 1e-9))

    def path(self) -> list[Vec]:
        """Thinned VVLH points, if they were asked for. Of a very long run, only the beginning."""
        return [*self._path, self._point] if self._keeps_path() else self._path

    def _keeps_path(self) -> bool:
        return 0 < len(self._path) < _MOST_PATH_POINTS

    def _file(self, sector: int, distance: float) -> None:
        if distance < self._least[sector]:
            self._least[sector] = distance
        if distance > self._greatest[sector]:
            self._greatest[sector] = distance

    def _go_to(self, sample: Sample) -> None:
        start, end = self._point, sample.miss_of((0.0, 0.0, 0.0))
        chord, sector = sub(end, start), _sector_of(end)
        self._file(sector, norm(end))
        self._cross_edges(start, chord, sector)
        # The range along a chord is least at one point, and greatest at an end.
        along, square = -dot(start, chord), dot(chord, chord)
        nearest = start if along <= 0.0 else end
        if 0.0 < along < square:
            nearest = add_scaled(start, chord, along / square)
            self._file(_sector_of(nearest), norm(nearest))
        distance = norm(nearest)
        if distance < self._closest_range:
            self._closest, self._closest_range, self.nearest = nearest, distance, sample
        if self._keeps_path():
            length = math.sqrt(square) / max(distance, 1e-9)
            if self._since_kept > 0.0 and self._since_kept + length > _PATH_SPACING:
                self._path.append(start)
                self._since_kept = 0.0
            self._since_kept += length
        self._point, self._sector = end, sector

    def _cross_edges(self, start: Vec, chord: Vec, last_sector: int) -> None:
        """File the range at each edge that a chord crosses, under the sectors on both sides."""
        turns = (last_sector - self._sector + SECTORS // 2) % SECTORS - SECTORS // 2
        for turn in range(abs(turns)):
            edge = (self._sector + min(turns, 0) + 1 + turn) % SECTORS
            x, z = _EDGES[edge]
            before, rate = start[2] * x - start[0] * z, chord[0] * z - chord[2] * x
            share = min(max(before / rate, 0.0), 1.0) if rate != 0.0 else 0.0
            distance = norm(add_scaled(start, chord, share))
            self._file(edge, distance)
            self._file(edge - 1, distance)


def sample_of(row: list[float]) -> Sample:
    """A row of a trajectory: the time, the chaser's state, the target's, and the mass."""
    r, v = (row[1], row[2], row[3]), (row[4], row[5], row[6])
    return Sample(row[0], (row[7], row[8], row[9]), (row[10], row[11], row[12]), r, v, row[13])
