"""Exit statuses."""

DONE = 0
FAILED = 1
BAD_INPUT = 2
LINK_FAILED = 3
