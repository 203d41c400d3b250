"""The picture of what a run's plug-ins recorded."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from plotly.subplots import make_subplots

from hil.report.page import BLUE, Page, label, outline
from hil.results.log import COLUMNS
from hil.results.tables import read_rows

_MOST_NAMES = 12
_HEIGHT_OF_EACH = 150


def add_records(page: Page, folder: Path) -> None:
    """Adds nothing if there are none, as in a folder of release 0.1.0."""
    path = folder / "records.csv"
    series: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for row in read_rows(path, COLUMNS["records"]) if path.exists() else []:
        series[row["name"]].append((float(row["t_s"]), float(row["value"])))
    if not series:
        return
    names = list(series)[:_MOST_NAMES]
    title = (
        "Records"
        if len(names) == len(series)
        else f"The first {len(names)} of {len(series)} records"
    )
    page.plot(title, _figure(names, series), _HEIGHT_OF_EACH * (len(names) + 1), wide=True)


def _figure(names: list[str], series: dict[str, list[tuple[float, float]]]) -> Any:
    figure = make_subplots(rows=len(names), shared_xaxes=True)
    for row, name in enumerate(names, 1):
        times, values = np.array(series[name]).T
        kept = outline(values)
        mode = "lines" if len(kept) > 1 else "markers"
        figure.add_scatter(
            x=times[kept].astype("f4"),
            y=values[kept],
            name=label(name),
            mode=mode,
            line_color=BLUE,
            row=row,
            col=1,
        )
        figure.update_yaxes(title=label(name), row=row)
    return figure.update_xaxes(title="t (s)", row=len(names)).update_layout(showlegend=False)
