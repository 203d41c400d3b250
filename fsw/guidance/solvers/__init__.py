"""The numerical solvers. They know nothing of steps or plans."""
