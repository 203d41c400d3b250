"""A campaign's folder of any size, made by repeating the rows of a small one under new seeds."""

import itertools
import json
import shutil


def enlarge(small, folder, runs):
    shutil.copytree(small, folder)
    for name in ("runs", "verdicts", "required", "closest"):
        header, *rows = (small / f"{name}.csv").read_text().splitlines()
        cells = itertools.cycle(row.partition(",")[2] for row in rows)
        with (folder / f"{name}.csv").open("w") as file:
            print(header, file=file)
            file.writelines(f"{seed},{next(cells)}\n" for seed in range(runs))
    summary = json.loads((small / "summary.json").read_text())
    (folder / "summary.json").write_text(json.dumps(summary | {"planned_runs": runs}))
