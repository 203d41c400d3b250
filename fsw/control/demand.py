"""The released delta-v that has not yet been handed to the thrusters."""

from typing import Final

from fsw.astro.vector import Vec, add_scaled, scale

_MOST_PIECES: Final = 64


class _Piece:
    def __init__(self, start: float, end: float, acceleration: Vec) -> None:
        self.start = start
        self.end = end
        self.acceleration: Final = acceleration


class Demand:
    """Pieces of steady inertial acceleration. Each replaces earlier ones from its own start."""

    def __init__(self) -> None:
        self._pieces: Final[list[_Piece]] = []

    def add(self, start: float, duration: float, dv: Vec) -> None:
        pieces = self._pieces
        for piece in pieces:
            piece.end = min(piece.end, start)
        kept = [piece for piece in pieces[-_MOST_PIECES:] if piece.end > piece.start]
        pieces[:] = [*kept, _Piece(start, start + duration, scale(dv, 1.0 / duration))]

    def clear(self) -> None:
        self._pieces.clear()

    def is_due(self, time: float) -> bool:
        return len(self._pieces) > 0 and self._pieces[0].start <= time

    def take(self, until: float) -> Vec:
        """Hand over the delta-v that is due before a time."""
        pieces, dv = self._pieces, (0.0, 0.0, 0.0)
        while pieces and pieces[0].start < until:
            piece = pieces[0]
            end = min(piece.end, until)
            dv, piece.start = add_scaled(dv, piece.acceleration, end - piece.start), end
            if end == piece.end:
                del pieces[0]
        return dv
