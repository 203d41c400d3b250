"""The schema of a sensor, from the flight code's declaration of each kind."""

from fsw.model.sensors import CAMERA, GNSS, KEYS, LIDAR, MOST_SENSORS
from hil.scenario.json_schema.nodes import Node, by_kind
from hil.scenario.json_schema.steps import kind_schema

_SUMMARIES = {
    LIDAR: "Measures the range and two bearings.",
    CAMERA: "Measures two bearings of a sunlit target.",
    GNSS: "Measures the relative position of a cooperative target.",
}


def sensor_tables() -> dict[str, Node]:
    return {
        kind: kind_schema(kind, _SUMMARIES[kind], [key for key in keys if key.name != "kind"])
        for kind, keys in KEYS.items()
    }


def sensor_list() -> Node:
    each = by_kind("kind", "what the sensor measures", sensor_tables())
    return {"type": "array", "items": each, "maxItems": MOST_SENSORS}
