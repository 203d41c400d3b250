"""What a result folder says of its own format, and of the release that wrote it."""

from typing import Any

from fsw.build import VERSION

# A change that older folders do not meet needs a new format.
SUMMARY_FORMAT = 1
# Every summary starts with these keys.
STAMP = {"format": SUMMARY_FORMAT, "release": VERSION}
# The one release whose summaries do not name it.
_FIRST_RELEASE = "0.1.0"


def release_of(summary: dict[str, Any]) -> str:
    return str(summary.get("release", _FIRST_RELEASE))
