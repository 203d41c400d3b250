"""The picture of a contact against its envelope."""

from typing import Any

from plotly import graph_objects as go

from hil.report.page import GREEN, RED, Page

_FIGURES = {
    "closing_m_s": ("closing speed", "m/s"),
    "lateral_m": ("lateral offset", "m"),
    "lateral_m_s": ("lateral speed", "m/s"),
    "angle_deg": ("angle", "deg"),
    "rate_deg_s": ("angular rate", "deg/s"),
}
_WIDEST = 2.0  # times a limit
_TINY = 1e-12


def add_contact(page: Page, contact: dict[str, Any] | None) -> None:
    """Adds nothing unless the ports met in a step that docks."""
    if contact is None or contact["envelope"] is None:
        return
    limits, names, starts, shares, colours, texts = contact["envelope"], [], [], [], [], []
    for key, (name, unit) in _FIGURES.items():
        value, most = contact[key], limits[key]
        least = limits.get(f"least_{key}", 0.0)
        allowed = f"{least:.3g} to {most:.3g}" if least else f"up to {most:.3g}"
        names.append(f"{name}, {allowed} {unit}")
        starts.append(least / max(most, _TINY))
        shares.append(min(value / max(most, _TINY), _WIDEST))
        colours.append(GREEN if least <= value <= most else RED)
        texts.append(f" {value:.3g} {unit}")
    figure = go.Figure()
    figure.add_bar(
        name="envelope",
        y=names,
        base=starts,
        x=[1.0 - start for start in starts],
        orientation="h",
        marker={"color": GREEN, "opacity": 0.18},
        hoverinfo="skip",
    )
    figure.add_scatter(
        name="at contact",
        y=names,
        x=shares,
        text=texts,
        mode="markers+text",
        textposition="middle right",
        marker={"color": colours, "size": 13, "symbol": "diamond"},
        cliponaxis=False,
        hoverinfo="text",
    )
    reach = [min(0.0, *shares), 1.15 * max(1.0, *shares)]
    title = "share of the limit" + "; more than twice is drawn at twice" * (_WIDEST in shares)
    figure.update_xaxes(title=title, tickformat=".0%", range=reach)
    figure.update_layout(yaxis_autorange="reversed", showlegend=False)
    where = "inside" if contact["inside"] else "OUTSIDE"
    page.plot(f"The contact, port against port: {where} its envelope", figure, 280, wide=True)
