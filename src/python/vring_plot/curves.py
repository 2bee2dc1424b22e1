"""Diagnostics against time, and spectra. Several runs are overlaid."""
from __future__ import annotations

import re
from typing import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import bodies, probes
from .choices import DASHES, MARKERS, Choices, add_legends
from .layout import Picture, Pictures, logarithmic, panels
from .runs import PlotError, Run, spread

LOAD = re.compile(r"(body\d+)_((?:force|torque).*|power)")

# A picture is drawn if a run has its first column.
CURVES = {
    "section_curves": ["core_separation", "core_area", "section_max_stretch", "section_mean_stretch"],
    "enstrophy": ["enstrophy", "energy", "helicity"],
    "subgrid": ["subgrid_dissipation", "energy"],
    "reconnection": ["section_circulation"],
    "topology": ["reconnections", "filaments", "lost_length", "helicity"],
    "errors": ["vorticity_error", "velocity_error"],
    "sheet_curves": ["hamiltonian", "y_max", "arclength"],
    "diagnostics": [
        "count",
        "max_speed",
        "energy",
        "length",
        "max_stretch",
        "max_vorticity",
        "divergence_error",
        "circulation",
        "angular_impulse",
        "rezonings",
    ],
}
MEANINGS = {
    "core_separation": "the cores' distance apart, relative to the start",
    "core_area": "their area, likewise",
    "section_max_stretch": "the largest stretch in the section",
    "section_mean_stretch": "the mean one",
    "subgrid_dissipation": "the rate at which the subgrid model takes energy",
    "section_circulation": "the circulation through half of the section",
    "reconnections": "the reconnections so far",
    "filaments": "the number of filaments",
    "lost_length": "the length that reconnection has removed",
    "hamiltonian": "the Hamiltonian",
    "y_max": "the sheet's height",
    "count": "the number of elements",
    "max_speed": "the largest speed",
    "max_stretch": "the largest stretch",
    "max_vorticity": "the largest vorticity",
    "divergence_error": "the share of the vorticity that is not solenoidal",
    "rezonings": "the rezonings so far",
}


def require_columns(runs: Sequence[Run], columns: Sequence[str]) -> None:
    known = dict.fromkeys(column for run in runs for column in run.last_row)
    for column in columns:
        if column not in known:
            raise PlotError(f"there is no column {column!r}; the diagnostics have {', '.join(known)}")


def hide_round_off(axes: Axes, column: str, run: Run) -> None:
    """An axis spans a ten-thousandth of its values at least. That of the helicity, which a mirror symmetry makes 0,
    spans a thousandth of the most that the flow could have."""
    low, high = axes.get_ylim()
    span = 1e-4 * abs(low + high) / 2
    if column == "helicity":
        span = max(span, 2e-3 * np.sqrt(abs(run.last_row.get("energy", 0) * run.last_row.get("enstrophy", 0))))
    if high - low < span:
        axes.set_ylim((low + high - span) / 2, (low + high + span) / 2)
    axes.ticklabel_format(axis="y", useOffset=False)


def chosen(runs: Sequence[Run], columns: Sequence[str], choices: Choices) -> Figure:
    """A panel for each column, with a curve for each run that has it."""
    require_columns(runs, [choices.x, *columns])
    figure, all_axes = choices.panels(len(columns))
    for axes, column in zip(all_axes, columns):
        for index, run in enumerate(runs):
            if column in run.diagnostics and choices.x in run.diagnostics:
                x, values = run.diagnostics[choices.x], run.diagnostics[column]
                style = (MARKERS[index % len(MARKERS)] if len(x) < 30 else "") + DASHES[index % len(DASHES)]
                label = f" {run.name}" if len(runs) > 1 else None
                axes.plot(x, values, style, markersize=3, linewidth=1.2, color=f"C{index}", label=label)
                if column.endswith("_error") and (values > 0).all():
                    logarithmic(axes)
        if axes.get_yscale() == "linear":
            hide_round_off(axes, column, runs[0])
        axes.locator_params(axis="x", nbins=5)
        choices.finish(axes, choices.x, column)
    add_legends(all_axes)
    return figure


def forces(runs: list[Run]) -> Figure:
    """A panel for each component, with a curve for each body. The limits leave out the sudden start."""
    loads = [(run, found[1], found[2]) for run in runs for found in map(LOAD.match, run.diagnostics) if found]
    parts = list(dict.fromkeys(part for run, body, part in loads if run.diagnostics[f"{body}_{part}"].any())) or [
        "force_x"
    ]
    figure, all_axes = panels(len(parts), 3, (4.2, 3.0))
    for axes, shown in zip(all_axes, parts):
        settled = [0.0]
        for run, body, _ in (load for load in loads if load[2] == shown):
            time, values = run.diagnostics["time"], run.diagnostics[f"{body}_{shown}"]
            label = f" {run.name}, {body}" if len(runs) > 1 else body
            axes.plot(time[1:], values[1:], label=label, marker="o" if len(time) < 12 else "")
            settled += list(values[time >= time[0] + 0.03 * np.ptp(time)])
        margin = 0.1 * np.ptp(settled) or 1
        axes.set(xlabel="time", ylabel=shown.replace("_", " "), ylim=(min(settled) - margin, max(settled) + margin))
        axes.grid(alpha=0.3)
    if 1 < len(all_axes[0].lines) <= 10:
        all_axes[0].legend()
    return figure


def energy_spectra(runs: list[Run], chosen_times: Sequence[float]) -> Figure:
    """One run through time, or the last of each of several."""
    figure, (axes,) = panels(1, size=(5.5, 4.0))
    for run in runs:
        table = run.table("spectrum.csv")
        times = np.unique(table.get("time", []))
        nearest = [int(abs(times - time).argmin()) for time in chosen_times if len(times)]
        for time in times[nearest] if nearest else times[spread(len(times), 6)] if len(runs) == 1 else times[-1:]:
            shown = (table["time"] == time) & (table["energy"] > 1e-16 * table["energy"].max())
            axes.plot(
                table["wavenumber"][shown],
                table["energy"][shown],
                ".-",
                label=f" {run.name}, t = {time:.4g}" if len(runs) > 1 else f"t = {time:.4g}",
            )
    logarithmic(axes, "xy")
    axes.set(xlabel="k", ylabel="E(k)")
    axes.legend()
    return figure


def cascade(run: Run) -> Figure:
    figure, all_axes = panels(3)
    for axes, (name, column) in zip(
        all_axes, [("table1.csv", "dimension"), ("table3.csv", "beta"), ("table4.csv", "time")]
    ):
        table = run.table(name)
        axes.plot(table.get("step", []), table.get(column, []), ".", markersize=3)
        axes.set(xlabel="step", ylabel="real time at each zoom" if column == "time" else f"estimates of {column}")
    return figure


def has_curve(run: Run, column: str) -> bool:
    is_measured = np.isfinite(run.diagnostics.get(column, np.nan)).any()
    return bool(is_measured) and (column != "reconnections" or "reconnect" in run.case)


def pictures(runs: list[Run], choices: Choices, times: Sequence[float] = ()) -> Pictures:
    """The chief ones first."""
    if any("body0_force_x" in run.diagnostics for run in runs):
        yield Picture(
            "forces",
            forces(runs),
            "The forces and torques on the bodies, and their power. The sudden start is off the scale.",
        )
    yield from bodies.pictures(runs)
    yield from probes.pictures(runs)
    for stem, columns in CURVES.items():
        shown = [name for name in columns if any(has_curve(run, name) for run in runs)]
        if columns[0] in shown or (stem == "errors" and shown):
            *others, last = (MEANINGS.get(name, f"the {name.replace('_', ' ')}") for name in shown)
            listed = f"{', '.join(others)} and {last}" if others else last
            side = " All are of the flow's side of the mirrors." if "mirror" in runs[0].case else ""
            yield Picture(stem, chosen(runs, shown, choices), f"Against {choices.label(choices.x)}: {listed}.{side}")
    if any(run.table("spectrum.csv") for run in runs):
        yield Picture("spectrum", energy_spectra(runs, times), "The energy's spectrum, in shells of the wavenumber k.")
    if len(runs) == 1 and "cascade" in runs[0].case:
        caption = "Chorin's estimates of the vorticity's dimension and of the exponent beta, and the time of each zoom."
        yield Picture("cascade", cascade(runs[0]), caption)
