"""Writes the tables of keys that end docs/scenarios.md, from the declarations of a scenario."""

from pathlib import Path

from hil.scenario.craft import Chaser, Craft, Elements, InertialState, RelativeState
from hil.scenario.dispersions import Dispersion
from hil.scenario.json_schema.nodes import limits_in_words, value_in_words
from hil.scenario.json_schema.tables import table_schema
from hil.scenario.requirements import Bounds
from hil.scenario.schema import Errors, Navigation, Safety, Scenario, Schedule, Truth

PAGE = Path(__file__).parents[1] / "docs/scenarios.md"
START = "## Keys\n"

# Each table's heading, its model, the model whose keys it repeats, and what there is to add.
SECTIONS = [
    ("The top level", Scenario, None, ""),
    ("`[target]`", Craft, None, "It takes exactly one of `elements`, `state` and `file`."),
    ("`[chaser]`", Chaser, Craft, "It takes the target's keys, and these."),
    ("`elements`", Elements, None, ""),
    ("`state`", InertialState, None, ""),
    ("`relative`", RelativeState, None, ""),
    ("`[schedule]`", Schedule, None, ""),
    ("`[truth]`", Truth, None, ""),
    ("`[errors]`", Errors, None, ""),
    (
        "`[navigation]`",
        Navigation,
        Errors,
        "Any key of `[errors]` may be set here too. The flight code then believes that value, in "
        "place of the truth.",
    ),
    ("`[safety]`", Safety, None, ""),
    (
        "`[[disperse]]`",
        Dispersion,
        None,
        "Each takes a `key` and exactly one distribution. See [Verification](verification.md).",
    ),
    (
        "`[require]`",
        Bounds,
        None,
        "Each key names a number of a run's summary and gives it bounds, like "
        "`miss_m = { max = 1 }`. See [Verification](verification.md).",
    ),
]


def row(name, field, node):
    default = f"`{value_in_words(node['default'])}`" if "default" in node else ""
    cells = [f"`{name}`", "required" if field.is_required() else default]
    return f"| {' | '.join([*cells, limits_in_words(node), field.description])} |\n"


def section(heading, model, repeated, note):
    # The keys under `require` are the summary's, and not a model's.
    nodes = table_schema(model, require={"type": "object"})["properties"]
    shown = (
        {name: each.description for name, each in repeated.model_fields.items()} if repeated else {}
    )
    rows = "".join(
        row(name, field, nodes[name])
        for name, field in model.model_fields.items()
        if field.description != shown.get(name)
    )
    table = f"| Key | Default | Allowed | Meaning |\n|---|---|---|---|\n{rows}"
    return "\n".join([f"### {heading}\n", *([f"{note}\n"] if note else []), table])


def page():
    by_hand = PAGE.read_text().partition(START)[0]
    origin = "`make docs` writes these tables from the declarations in the code.\n"
    return "\n".join([by_hand + START, origin, *(section(*each) for each in SECTIONS)])


if __name__ == "__main__":
    PAGE.write_text(page())
