"""Writes docs/elements.md from the declarations of the steps."""

import json
import tomllib
from pathlib import Path

from fsw.guidance.planning.step import SPEED_TOLERANCE, TOLERANCE
from fsw.guidance.steps.catalogue import FAMILIES
from fsw.model.settings import REQUIRED, Choice
from hil.scenario.bundle import bundled, missions

DOCS = Path(__file__).parents[1] / "docs"

INTRODUCTION = """# Elements

Every kind of `[[step]]`. `make docs` writes this page from the declarations in the code, and draws
each picture from a flight of the example that it names: the path in VVLH from the green dot, the
burns in orange, and the keep-out in red. `hil show NAME` prints an example.

Points are in the target's VVLH axes: x along-track, y against the orbit normal, z down. The Sun
angle is the angle at the target between the Sun and the chaser. A step that is marked
*near-circular* refuses a target with an eccentricity of 0.01 or more.

Every step that has an aim point, or whose plan places one, also takes these keys. They decide
[whether it has arrived](verdicts.md).
"""


def examples():
    """The bundled scenario that shows each kind: its own example, else a mission."""
    found = {}
    for name in [*reversed(missions()), *(name for name in bundled() if name not in missions())]:
        found[tomllib.loads(bundled()[name].read_text())["step"][0]["kind"]] = name
    return found


def default_of(key):
    if isinstance(key, Choice):
        return " or ".join(f'`"{word}"`' for word in key.words)
    if key.default is None or key.default == REQUIRED:
        return "" if key.default is None else "required"
    return f"`{json.dumps(key.default).replace('.0,', ',').replace('.0]', ']').removesuffix('.0')}`"


def key_table(keys):
    rows = "".join(f"| `{key.name}` | {default_of(key)} | {key.meaning} |\n" for key in keys)
    return f"| Key | Default | Meaning |\n|---|---|---|\n{rows}"


def page():
    lines, shown = [INTRODUCTION, key_table([TOLERANCE, SPEED_TOLERANCE])], examples()
    for family, kinds in FAMILIES.items():
        lines.append(f"## {family}\n")
        for kind in kinds:
            circular = " *Near-circular.*" if kind.near_circular else ""
            example = f" Example: `{shown[kind.name]}`." if kind.name in shown else ""
            lines.append(f"### `{kind.name}`\n\n{kind.summary}{circular}{example}\n")
            if example:
                lines.append(f"![The path of {shown[kind.name]}](pictures/{kind.name}.png)\n")
            lines.append(key_table(kind.keys))
    return "\n".join(lines)


if __name__ == "__main__":
    (DOCS / "elements.md").write_text(page())
