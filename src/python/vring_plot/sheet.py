"""The sheet: Krasny's interpolating curve over two periods, and its spectrum."""
from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .layout import Painter, Pictures, Style, frame, logarithmic, panels, sequence
from .runs import Array, Run, Snapshot


def interpolating_curve(position: Array) -> Array:
    """Gamma plus the trigonometric polynomial through x - Gamma + i y, over one period and its end."""
    count = len(position)
    finer = count * max(1, 8000 // count)
    modes = np.fft.rfft(position - np.outer(np.arange(count) / count, [1, 0]), axis=0)
    if count % 2 == 0 and finer > count:
        modes[-1] /= 2
    curve = np.fft.irfft(modes, finer, axis=0) * finer / count
    return np.asarray(np.vstack([curve, curve[:1]]) + np.outer(np.arange(finer + 1) / finer, [1, 0]))


def painter(run: Run) -> Painter:
    height = 1.1 * max(0.1, *(float(abs(s["position"][:, 1]).max()) for s in run.some_snapshots(8)))

    def paint(axes: Axes, snapshot: Snapshot) -> None:
        x, y = interpolating_curve(snapshot["position"]).T
        for period in range(-1, 3):
            axes.plot(x + period, y, "k", linewidth=0.5)
        frame(axes, np.array([[0, 2], [-height, height]]), snapshot.title)

    return paint


def spectrum(run: Run) -> Figure:
    figure, (axes,) = panels(1, size=(5.5, 4.0))
    for snapshot in run.some_snapshots(8):
        k = snapshot["spectrum/wavenumber"]
        axes.plot(
            k[k > 0],
            np.maximum(snapshot["spectrum/amplitude"][k > 0], 1e-20),
            linewidth=0.8,
            label=f"t = {snapshot.time:.4g}",
        )
    if run.setting("sheet", "filter"):
        axes.axhline(run.setting("sheet", "filter"), color="k", linestyle=":", label="filter")
    logarithmic(axes)
    axes.set(xlabel="wavenumber", ylabel="amplitude", title="Fourier coefficients")
    axes.legend()
    return figure


def pictures(run: Run) -> Pictures:
    yield "curve", sequence(run, painter(run), columns=1, size=(8.0, 2.3))
    yield "spectrum", spectrum(run)


STYLE = Style(pictures, painter)
