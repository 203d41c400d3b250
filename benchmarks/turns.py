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
