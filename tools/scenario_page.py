"""Writes the tables of keys that end docs/scenarios.md, from the declarations of a scenario."""

from pathlib import Path

from fsw.model import airframe
from fsw.model.sensors import KEYS
from fsw.model.settings import REQUIRED
from hil.scenario.craft import Chaser, Craft, Elements, InertialState, Port, RelativeState, Target
from hil.scenario.dispersions import Dispersion
from hil.scenario.json_schema.nodes import limits_in_words, value_in_words
from hil.scenario.json_schema.sensors import sensor_tables
from hil.scenario.json_schema.steps import kind_schema
from hil.scenario.json_schema.tables import table_schema
from hil.scenario.requirements import Bounds
from hil.scenario.schema import Errors, Navigation, Safety, Scenario, Schedule, Truth

PAGE = Path(__file__).parents[1] / "docs/scenarios.md"
START = "## Keys\n"

# Each table's heading, its model, the model whose keys it repeats, and what there is to add.
SECTIONS = [
    ("The top level", Scenario, None, ""),
    ("`[target]`", Target, None, "It takes exactly one of `elements`, `state` and `file`."),
    ("`[target.port]`", Port, None, ""),
    (
        "`[chaser]`",
        Chaser,
        Craft,
        "It takes the target's keys down to `reflectivity`, and these. With a "
        "[vehicle](vehicle.md), the last five default to that vehicle's.",
    ),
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


def default_of(node):
    return f"`{value_in_words(node['default'])}`" if "default" in node else ""


def row(name, field, node):
    cells = [f"`{name}`", "required" if field.is_required() else default_of(node)]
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


def sensor_section():
    """One table for all kinds of sensor, with a column of defaults for each."""
    kinds = {kind: table["properties"] for kind, table in sensor_tables().items()}
    keys = {key.name: key for each in KEYS.values() for key in each if key.name != "kind"}
    lines = [["Key", *kinds, "Allowed", "Meaning"]]
    for name, key in keys.items():
        nodes = [each.get(name) for each in kinds.values()]
        defaults = ["-" if node is None else default_of(node) for node in nodes]
        lines.append(
            [f"`{name}`", *defaults, limits_in_words(next(filter(None, nodes))), key.meaning]
        )
    rows = [f"| {' | '.join(cells)} |\n" for cells in lines]
    rows.insert(1, "|---" * len(lines[0]) + "|\n")
    note = "Each needs a `kind`, whose column has its defaults. Errors are one sigma.\n"
    return "\n".join(["### `[[sensor]]`\n", note, "".join(rows)])


def vehicle_section():
    """One table for a vehicle and the tables in it."""
    engine = [key for key in airframe.ENGINE_KEYS if key not in airframe.THRUSTER_KEYS]
    tables = {"thrusters.N": airframe.THRUSTER_KEYS, "main_engine": engine, **airframe.TABLES}
    rows = ["| Key | Default | Allowed | Meaning |\n|---|---|---|---|\n"]
    for prefix, keys in [("", airframe.KEYS), *((f"{n}.", keys) for n, keys in tables.items())]:
        nodes = kind_schema("vehicle", "", keys)["properties"]
        for key in keys:
            default = "required" if key.default == REQUIRED else default_of(nodes[key.name])
            cells = [f"`{prefix}{key.name}`", default, limits_in_words(nodes[key.name])]
            rows.append(f"| {' | '.join([*cells, key.meaning])} |\n")
    note = (
        "These are the keys of a [vehicle file](vehicle.md#the-vehicle-file), or of a table under\n"
        "`chaser.vehicle`. It also needs `inertia_kg_m2`, three rows of three numbers. A main\n"
        "engine has a thruster's keys too. Errors are one sigma.\n"
    )
    return "\n".join(["### A vehicle\n", note, "".join(rows)])


def page():
    by_hand = PAGE.read_text().partition(START)[0]
    origin = "`make docs` writes these tables from the declarations in the code.\n"
    sections = [section(*each) for each in SECTIONS]
    sections.insert([each[1] for each in SECTIONS].index(Navigation), sensor_section())
    return "\n".join([by_hand + START, origin, *sections, vehicle_section()])


if __name__ == "__main__":
    PAGE.write_text(page())
