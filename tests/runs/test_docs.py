"""The manual against the program."""
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from harness import BUILD, INPUTS, ROOT, environment, output_of

# The inputs that are sized for minutes or for a cluster are run smaller.
SMALLER = {
    "taylor-green": {"taylor_green.lines": 2, "taylor_green.points": 32, "kernel.delta": 0.4, "refine.max_length": 0.5},
    "taylor-green-re1600": {"grid.spacing": 0.39269908169872414},
    "taylor-green-mirrors": {"grid.spacing": 0.39269908169872414},
    "merger-viscous": {"grid.spacing": 0.02},
    "ring-wall": {"grid.spacing": 0.2},
    "ring-viscous": {"grid.spacing": 0.08},
    "widnall": {"grid.spacing": 0.1},
    "crow-viscous": {"grid.spacing": 0.16},
    "collision": {"grid.spacing": 0.2},
    "merger-turbulent": {"grid.spacing": 0.02},
    "grid-turbulence": {"grid.spacing": 6.858},
    "ring-no-slip": {"grid.spacing": 0.2},
    "sphere": {"grid.spacing": 0.15},
    "flapping-foil": {"grid.spacing": 0.1},
    "shaking-cylinder": {"grid.spacing": 0.1},
    "plate": {"grid.spacing": 0.2},
    "merger-kernel": {"grid.spacing": 0.02},
    **{f"merger-delta-0{n}": {"ring.0.filaments": 1, "ring.1.filaments": 1} for n in (10, 12, 15)},
    "merger-quarter": {"ring.0.filaments": 1},
    "merger": {"ring.0.filaments": 9, "ring.1.filaments": 9},
}


@pytest.mark.parametrize("name", sorted(path.stem for path in INPUTS.glob("*.toml")))
def test_every_input_runs(vring, name):
    keys = {
        **SMALLER.get(name.removesuffix("-large").removesuffix("-eighth"), {}),
        "time.steps": 2,
        "time.guard": False,
    }
    if name == "sheet-long":
        keys["resume.file"] = vring("sheet.toml", {"kernel.delta": 0.5}).snapshots[-1]
    result = vring(f"{name}.toml", keys)
    assert result.summary["status"] == "finished" and result["step"][-1] == 2
    energy = result["hamiltonian" if name.startswith("sheet") else "energy"]
    if "[[body]]" in (INPUTS / f"{name}.toml").read_text():
        assert any(result[name][-1] != 0 for name in result.table() if name.startswith("body0_force"))
        assert np.isfinite(energy).all()
    elif name == "chorin":  # his coarse segments conserve no energy, but the vortex stretches
        assert result["length"][-1] > result["length"][0]
    else:  # the coarse grids lose some
        assert -0.1 < (energy[-1] - energy[0]) / abs(energy[0]) < 0.01


def test_the_reference_lists_exactly_the_keys():
    listed = re.findall(r"^\| `([a-z_.]+)` \|", (ROOT / "docs/input.md").read_text(), re.MULTILINE)
    meanings = dict(line.split(None, 1) for line in output_of([str(BUILD / "vring"), "--keys"]).splitlines())
    assert sorted(listed) == sorted(meanings) and not any("(null)" in text for text in meanings.values())
    assert meanings["time.integrator"].endswith("adapts its step: euler, rk4, rk45 (default rk4)")


LONG = pytest.mark.skipif("VRING_TEST_LONG_TUTORIAL" not in os.environ, reason="scripts/test validation runs it")


@pytest.mark.parametrize(
    "page",
    [
        "tutorial",
        *(pytest.param(f"tutorial-{name}", marks=pytest.mark.slow) for name in ("bodies", "ring", "pair")),
        pytest.param("tutorial-study", marks=LONG),
    ],
)
def test_every_command_of_a_tutorial_prints_what_it_says(tmp_path, page):
    (tmp_path / "build").symlink_to(BUILD)
    (tmp_path / "inputs").symlink_to(INPUTS)
    blocks = re.findall(r"```sh\n(.*?)```\s*(?:```text\n(.*?)```)?", (ROOT / f"docs/{page}.md").read_text(), re.DOTALL)
    assert len(blocks) >= 4
    for commands, shown in blocks:
        done = subprocess.run(
            ["bash", "-e", "-c", commands],
            cwd=tmp_path,
            env=environment(PATH=f"{Path(sys.executable).parent}:{os.environ['PATH']}"),
            capture_output=True,
            text=True,
            stdin=subprocess.DEVNULL,
        )
        assert done.returncode == 0, done.stderr
        assert shown in done.stdout


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", ROOT / "CHANGELOG.md", *(ROOT / "docs").glob("*.md")]:
        for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists() and (not anchor or anchor in anchors_of(target)), f"{page.name}: {name}#{anchor}"
