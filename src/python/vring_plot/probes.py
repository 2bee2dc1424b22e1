"""The probes' signals, and their spectra."""
from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure
from scipy.signal import periodogram

from vring.result import Array

from .layout import Picture, Pictures, logarithmic, panels
from .runs import Run

MOST_PROBES = 10
FEWEST_ROWS = 8


def spectrum(times: Array, values: Array) -> tuple[Array, Array]:
    """Frequencies and the power spectral density of the last three quarters, which leaves out the start."""
    even = np.linspace(times[0] + np.ptp(times) / 4, times[-1], len(times))
    frequencies, density = periodogram(np.interp(even, times, values), 1 / (even[1] - even[0]), window="hann")
    return frequencies[1:], density[1:]


def signals_and_spectra(tables: dict[str, dict[str, Array]]) -> Figure:
    """A row of panels for each quantity."""
    quantities = [part for part in "uvwp" if any(name.endswith(f"_{part}") for own in tables.values() for name in own)]
    figure, all_axes = panels(2 * len(quantities), 2, (5.0, 2.6))
    for part, in_time, in_frequency in zip(quantities, all_axes[::2], all_axes[1::2]):
        for prefix, table in tables.items():
            for name in [name for name in table if name.endswith(f"_{part}")][:MOST_PROBES]:
                (line,) = in_time.plot(table["time"], table[name], linewidth=1, label=f" {prefix}{name[:-2]}")
                frequencies, density = spectrum(table["time"], table[name])
                shown = density > 1e-12 * density.max()
                in_frequency.plot(frequencies[shown], density[shown], linewidth=1, color=line.get_color())
        in_time.set(xlabel="time", ylabel=part)
        in_frequency.set(xlabel="frequency", ylabel=f"spectral density of {part}")
        if any(len(np.ravel(line.get_xdata())) for line in in_frequency.lines):
            logarithmic(in_frequency, "xy")
    if len(all_axes[0].lines) <= MOST_PROBES:
        all_axes[0].legend()
    return figure


def pictures(runs: list[Run]) -> Pictures:
    tables = {f"{run.name}, " * (len(runs) > 1): run.table("probes.csv") for run in runs}
    tables = {prefix: table for prefix, table in tables.items() if len(table.get("time", [])) >= FEWEST_ROWS}
    if tables:
        caption = "The probes against time, and their spectra over the last three quarters of the run."
        yield Picture("probes", signals_and_spectra(tables), caption)
