"""Times several things in turns, so that the machine's changing speed hits them alike."""

import time


def best_in_turns(contenders, rounds=30, prepare=None):
    """The least time of each function, in seconds. `prepare` runs before each round, untimed."""
    best = dict.fromkeys(contenders, float("inf"))
    for _ in range(rounds):
        if prepare:
            prepare()
        for name, contender in contenders.items():
            started = time.perf_counter()
            contender()
            best[name] = min(best[name], time.perf_counter() - started)
    return best


def print_ratios(times, peer, count):
    """Each time, shared among `count` things, and its ratio to the peer's."""
    for name, seconds in times.items():
        print(f"  {name:32}{1e6 * seconds / count:8.2f} us{seconds / times[peer]:7.2f} x")
