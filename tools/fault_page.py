"""Writes the table that ends docs/faults.md, from the flight computer's own table of responses."""

from pathlib import Path

from fsw.safety.responses import ACTION_WORDS, RESPONSES

PAGE = Path(__file__).parents[1] / "docs/faults.md"
START = "## Responses\n"


def page():
    rows = "".join(
        f"| {each.code.source} | {each.code.name} | {each.meaning} | {each.persistence} "
        f"| {ACTION_WORDS[each.action]} |\n"
        for each in RESPONSES
    )
    return (
        f"{PAGE.read_text().partition(START)[0]}{START}\n"
        "`make docs` writes this table from `fsw/safety/responses.py`. A fault gets its response "
        "once so many\nchecks in a row have found it.\n\n"
        f"| Source | Code | Found when | Checks | Response |\n|---|---|---|---|---|\n{rows}"
    )


if __name__ == "__main__":
    PAGE.write_text(page())
