"""Clock, schedule, executive and bus. Knows nothing of orbits."""
