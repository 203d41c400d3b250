"""Times several things in turns, so that the machine's changing speed hits them alike."""

import time


def best_in_turns(contenders, rounds=30):
    """The least time of each function, in seconds."""
    best = dict.fromkeys(contenders, float("inf"))
    for _ in range(rounds):
        for name, contender in contenders.items():
            started = time.perf_counter()
            contender()
            best[name] = min(best[name], time.perf_counter() - started)
    return best


def print_ratios(times, peer, count=1, unit="us"):
    """Each time, shared among `count` things, and its ratio to the peer's."""
    size = {"us": 1e6, "s": 1}[unit]
    for name, seconds in times.items():
        print(f"  {name:32}{size * seconds / count:8.2f} {unit}{seconds / times[peer]:7.2f} x")
