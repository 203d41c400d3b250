"""The paper's method: a real-coded genetic algorithm, then Nelder-Mead, on Lambert-closed plans.

The paper leaves open the penalty, the bounds of a burn's components, the simplex and elitism.
"""

import math
from random import Random
from typing import Final

from fsw.astro.work import Work
from fsw.guidance.solvers.optimal.closure import Closed, close
from fsw.guidance.solvers.optimal.local import Local
from fsw.guidance.solvers.optimal.problem import Kick, Problem, local_kick
from fsw.guidance.solvers.optimal.quadratic import Row, shifted
from fsw.guidance.solvers.optimal.search import Findings
from fsw.guidance.solvers.optimal.seeds import tangential

_POPULATION: Final = 400
_GENERATIONS: Final = 160
_CROSSOVER: Final = 0.92
_MUTATION: Final = 0.10
_PENALTY: Final = 100.0
_WORST: Final = 1e9
_SIMPLEX_STEPS: Final = 3000
_SIMPLEX_SIZE: Final = 0.03
_SIMPLEX_RESTARTS: Final = 3


class _Genome:
    """Genes run from 0 to 1: the capture's size, the times, and each free burn's components."""

    def __init__(self, problem: Problem, found: Findings) -> None:
        rules = problem.rules
        self._problem: Final = problem
        self._found: Final = found
        self._free: Final = (
            rules.impulses - (2 if problem.stop else 1) - (1 if rules.capture else 0)
        )
        self._reach: Final = min(rules.most_burn / 3.0, 0.2 * problem.speed)
        self.size: Final = 4 * self._free + (2 if rules.capture else 1)
        self.best = Closed([], math.inf, [])

    def fitness(self, genes: Row) -> float:
        problem, rules = self._problem, self._problem.rules
        self._found.budget.used += 1
        times = sorted([problem.duration * gene for gene in genes[: self._free + 1]])
        opening: list[Kick] = []
        if rules.capture:
            size = rules.least_capture + genes[-1] * (rules.most_capture - rules.least_capture)
            opening.append(tangential(0.0, -size))
        for index in range(self._free):
            at = self._free + 1 + 3 * index
            x, y, z = [(2.0 * gene - 1.0) * self._reach for gene in genes[at : at + 3]]
            opening.append(local_kick(times[index], (x, y, z)))
        closed = close(problem, opening, times[-1], problem.duration)
        if closed.kicks and (closed.excess, closed.cost) < (self.best.excess, self.best.cost):
            self.best = closed
        return min(closed.cost + _PENALTY * closed.excess, _WORST) + 1e-9


def _roulette(edges: Row, random: Random) -> int:
    ball, low, high = random.random() * edges[-1], 0, len(edges) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if edges[middle] < ball else (low, middle)
    return low


def _evolve(genome: _Genome, random: Random, found: Findings) -> Work[Row]:
    population = [[random.random() for _ in range(genome.size)] for _ in range(_POPULATION)]
    champion, record = population[0], math.inf
    for generation in range(_GENERATIONS):
        edges: Row = []
        for genes in population:
            if found.budget.is_spent():
                return champion
            fitness = genome.fitness(genes)
            if fitness < record:
                champion, record = genes, fitness
            edges.append((edges[-1] if edges else 0.0) + 1.0 / fitness)
            yield 30
        children = [champion, champion]
        while len(children) < _POPULATION:
            a, b = (
                list(population[_roulette(edges, random)]),
                list(population[_roulette(edges, random)]),
            )
            if random.random() < _CROSSOVER:
                at, share = int(random.random() * genome.size), random.random()
                a[at], b[at] = (
                    share * a[at] + (1.0 - share) * b[at],
                    share * b[at] + (1.0 - share) * a[at],
                )
            for genes in (a, b):
                if random.random() < _MUTATION:
                    at, edge = int(random.random() * genome.size), float(random.random() >= 0.5)
                    genes[at] += (
                        (edge - genes[at])
                        * random.random()
                        * math.pow(1.0 - generation / _GENERATIONS, 2.0)
                    )
                children.append(genes)
            yield 6
        population = children
    return champion


def _nelder_mead(genome: _Genome, start: Row, found: Findings) -> Work[Row]:
    size = len(start)
    points = [start] + [
        shifted(start, [float(i == j) for j in range(size)], _SIMPLEX_SIZE) for i in range(size)
    ]
    values: Row = []
    for point in points:
        values.append(genome.fitness(point))
        yield 30
    for _ in range(_SIMPLEX_STEPS):
        best, worst = values.index(min(values)), values.index(max(values))
        if values[worst] - values[best] < 1e-7 or found.budget.is_spent():
            break
        away = [0.0] * size
        for point in points:
            away = shifted(away, shifted(point, points[worst], -1.0), 1.0 / size)
        trial = shifted(points[worst], away, 2.0)
        value = genome.fitness(trial)
        if value < values[best] or value >= sorted(values)[-2]:
            other = shifted(
                points[worst],
                away,
                3.0 if value < values[best] else 1.5 if value < values[worst] else 0.5,
            )
            other_value = genome.fitness(other)
            if other_value < value:
                trial, value = other, other_value
        yield 80
        if value < values[worst]:
            points[worst], values[worst] = trial, value
            continue
        for index in range(size + 1):
            points[index] = shifted(points[best], shifted(points[index], points[best], -1.0), 0.5)
            values[index] = genome.fitness(points[index])
            yield 30
    return points[values.index(min(values))]


def evolve(
    problem: Problem, genetic: bool, simplex: bool, seed: int, found: Findings
) -> Work[None]:
    """The simplex alone starts from a random point."""
    genome, random = _Genome(problem, found), Random(seed)
    genes = (
        (yield from _evolve(genome, random, found))
        if genetic
        else [random.random() for _ in range(genome.size)]
    )
    for _ in range(_SIMPLEX_RESTARTS if simplex else 0):
        genes = yield from _nelder_mead(genome, genes, found)
    found.obstacles = genome.best.broken
    found.add(Local(genome.best.kicks, genome.best.excess == 0.0, []))
