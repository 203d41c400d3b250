"""The scenarios that ship with the product."""

from pathlib import Path

from hil.errors import InputError
from hil.suggestion import nearest

_FOLDER = Path(__file__).parent / "bundled"


def bundled() -> dict[str, Path]:
    """Return each bundled scenario's path by its name: the missions first, then the examples."""
    paths = sorted(_FOLDER.rglob("*.toml"), key=lambda path: (len(path.parts), path.stem))
    return {path.stem: path for path in paths}


def locate(scenario: str | Path) -> Path:
    """Return the file at that path if there is one, or else the bundled scenario of that name."""
    path, names = Path(scenario), bundled()
    name = str(scenario).lower().replace("_", "-")
    try:
        if name in names and not path.is_file():
            return names[name]
        if path.exists():
            return path
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {scenario}: {error}") from None
    near = nearest(name, names)
    hint = f"did you mean {near}?" if near else "`hil scenarios` lists the bundled ones"
    raise InputError(f"{scenario} is neither a file nor a bundled scenario; {hint}")


def missions() -> list[str]:
    """Return the names of the bundled scenarios that are missions, and not examples."""
    return [name for name, path in bundled().items() if path.parent == _FOLDER]
