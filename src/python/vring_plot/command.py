"""The command line of vring-plot."""
from __future__ import annotations

import argparse
import sys
from pathlib import Path

from . import animation, blobs, curves, filaments, particles, report, sheet
from .layout import Pictures
from .runs import PlotError, Run

STYLES = {"filaments": filaments.STYLE, "particles": particles.STYLE, "blobs": blobs.STYLE, "sheet": sheet.STYLE}


def save(pictures: Pictures, directory: Path, prefix: str = "") -> list[Path]:
    directory.mkdir(parents=True, exist_ok=True)
    paths = []
    for stem, figure in pictures:
        paths.append(directory / f"{prefix}{stem}.png")
        figure.savefig(paths[-1], metadata={"Software": None})
    return paths


def show(run: Run, directory: Path, animate: bool) -> list[Path]:
    style = STYLES[run.elements]
    paths = save(style.pictures(run), directory) + save(curves.pictures([run]), directory)
    if animate and len(run.snapshots) > 1:
        paths.append(directory / "animation.gif")
        animation.write(run, style.painter(run), paths[-1])
    report.write(run, paths, directory / "report.html")
    return [*paths, directory / "report.html"]


def compare(runs: list[Run], directory: Path) -> list[Path]:
    if len({run.name for run in runs}) < len(runs):
        for run in runs:
            run.name = str(run.directory)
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
    arguments = parser.parse_args(words)
    try:
        runs = [Run(directory) for directory in arguments.directories]
        directory = arguments.output or runs[0].directory / "plots"
        paths = show(runs[0], directory, not arguments.no_animation) if len(runs) == 1 else compare(runs, directory)
    except (PlotError, OSError) as error:
        print(f"vring-plot: error: {error}", file=sys.stderr)
        return 2
    print(*paths, sep="\n")
    return 0
