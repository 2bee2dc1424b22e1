"""The command line of vring-plot."""
from __future__ import annotations

import argparse
import importlib.util
import os
import signal
import sys
from pathlib import Path

from . import animation, blobs, curves, filaments, particles, report, sheet
from .files import replacing
from .layout import Pictures
from .runs import PlotError, Run

STYLES = {"filaments": filaments.STYLE, "particles": particles.STYLE, "blobs": blobs.STYLE, "sheet": sheet.STYLE}


def save(pictures: Pictures, directory: Path, prefix: str = "") -> list[Path]:
    directory.mkdir(parents=True, exist_ok=True)
    paths = []
    for stem, figure in pictures:
        paths.append(directory / f"{prefix}{stem}.png")
        with replacing(paths[-1]) as partial:
            figure.savefig(partial, metadata={"Software": None})
    return paths


def can_draw_in_space(run: Run) -> bool:
    if run.elements not in ("filaments", "particles"):
        return False
    missing = [name for name in ("scipy", "skimage", "plotly") if importlib.util.find_spec(name) is None]
    if missing:
        print(
            f"vring-plot: Python lacks {', '.join(missing)}, so there are no pictures in three dimensions. "
            "Install python3-skimage and python3-plotly.",
            file=sys.stderr,
        )
    return not missing


def show(run: Run, directory: Path, arguments: argparse.Namespace) -> list[Path]:
    style, in_space = STYLES[run.elements], can_draw_in_space(run)
    paths, view = [], ""
    if in_space:
        from .space import pictures, viewer
        from .space.scene import scene_of

        wanted = arguments.time
        snapshot = run.snapshots[-1] if wanted is None else min(run.snapshots, key=lambda s: abs(s.time - wanted))
        scene = scene_of(run, snapshot, 1, arguments.level)
        paths, view = save(iter([("scene", pictures.still(scene))]), directory), viewer.html(scene)
    paths += save(style.pictures(run), directory) + save(curves.pictures([run]), directory)
    if not arguments.no_animation and len(run.snapshots) > 1:
        paint = pictures.painter(run, animation.frame_count(run), arguments.level) if in_space else style.painter(run)
        paths.append(directory / "animation.gif")
        with replacing(paths[-1]) as partial:
            animation.write(run, paint, partial)
    with replacing(directory / "report.html") as partial:
        report.write(run, paths, partial, view)
    return [*paths, directory / "report.html"]


def compare(runs: list[Run], directory: Path) -> list[Path]:
    if len({run.name for run in runs}) < len(runs):
        shared = os.path.commonpath([run.directory.resolve().parent for run in runs])
        for run in runs:
            run.name = os.path.relpath(run.directory.resolve(), shared)
    paths = save(curves.pictures(runs), directory, "compare_")
    if all(run.elements == "filaments" and "section" in run.case for run in runs):
        paths += save(filaments.sections(runs), directory, "compare_")
    return paths


def main(words: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="vring-plot",
        description="Writes the pictures that suit a run, an animation and report.html to DIR/plots. "
        "Given several runs, overlays them in the first one's plots.",
    )
    parser.add_argument("directories", metavar="DIR", type=Path, nargs="+", help="an output directory of vring")
    parser.add_argument("--output", type=Path, help="write here instead")
    parser.add_argument("--no-animation", action="store_true", help="skip the animation")
    parser.add_argument("--time", type=float, help="show the snapshot nearest to this in 3D, and not the last")
    parser.add_argument("--level", type=float, help="the vorticity on the isosurfaces; by default it suits each")
    arguments = parser.parse_args(words)
    try:
        runs = [Run(directory) for directory in arguments.directories]
        directory = arguments.output or runs[0].directory / "plots"
        paths = show(runs[0], directory, arguments) if len(runs) == 1 else compare(runs, directory)
    except (PlotError, OSError) as error:
        print(f"vring-plot: error: {error}", file=sys.stderr)
        return 2
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # so that `| head` ends this quietly
    print(*paths, sep="\n")
    return 0


def run() -> None:
    sys.exit(main(sys.argv[1:]))
