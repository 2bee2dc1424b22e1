"""An animated GIF through the snapshots."""
from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from .layout import Painter
from .runs import Run

MOST_FRAMES = 100


def frame_count(run: Run) -> int:
    return min(len(run.snapshots), MOST_FRAMES)


def write(run: Run, paint: Painter, path: Path) -> None:
    frames = []
    for snapshot in run.some_snapshots(MOST_FRAMES):
        figure = Figure(figsize=(6.4, 4.8), dpi=100)
        canvas = FigureCanvasAgg(figure)
        paint(figure.add_subplot(), snapshot)
        canvas.draw()
        frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    frames[0].save(
        path, save_all=True, append_images=frames[1:], duration=int(np.clip(5000 / len(frames), 80, 600)), loop=0
    )
