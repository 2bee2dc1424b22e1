import json
import os
import pty
import subprocess
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
from PIL import Image

from cases import assert_identical, case
from harness import BUILD, INPUTS, environment

AWKWARD = "a \"b\" & <c> 'd' $x$ \\ é"


def plot(*arguments):
    return subprocess.run([BUILD / "vring-plot", *arguments], capture_output=True, text=True)


@pytest.mark.parametrize("name", ["splitting", "blobs", "in_cell"])
def test_the_resolved_case_runs_again_as_it_is(vring, name):
    first = vring(*case(name, 4))
    assert_identical(vring(first.directory / "input.toml"), first)


def test_check_prints_a_case_and_writes_nothing(vring):
    log = vring("trefoil.toml", options=["--check"], ranks=2).log
    assert not vring.output.exists()
    assert all(word in log for word in ("960 filament nodes", "memory", "disk", "cost", "ranks"))
    assert vring(vring.write("printed.toml", log), {"time.end": 0})["count"][0] == 960


def test_earlier_results_are_moved_aside_and_other_files_left(vring):
    first = vring("ring.toml", output="run")
    table = (first.directory / "diagnostics.csv").read_bytes()
    (first.directory / "notes.csv").write_text("mine")
    vring("sheet.toml", output="run")
    second = vring("sheet.toml", {"resume.file": first.directory / "snapshot_000020.h5", "time.end": 1.1}, output="run")
    assert (first.directory / "previous.1" / "diagnostics.csv").read_bytes() == table
    assert (first.directory / "notes.csv").read_text() == "mine" and len(second.snapshots) == 2
    assert "previous.2/snapshot_000020.h5" in (second.directory / "input.toml").read_text()


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_is_a_bar_only_on_a_terminal(vring, terminal):
    reader, writer = pty.openpty() if terminal else os.pipe()
    subprocess.run(
        vring.command("ring.toml", ranks=2), env=environment(), stdin=subprocess.DEVNULL, stdout=writer, check=True
    )
    text = os.read(reader, 1 << 16).decode()
    assert ("\r[###" in text) == terminal and " left" in text and "2 ranks" in text


def test_samples_match_exact_fields(vring):
    plane = {
        "sample.0.origin": [-0.5, 0],
        "sample.0.edges": [[1, 0], [0, 0.4]],
        "sample.0.points": [5, 3],
        "time.end": 0,
    }
    result = vring("nordmark-2.toml", plane, ranks=2)
    position = result.dataset("samples/0/position")
    np.testing.assert_allclose(position[[1, 14]], [[-0.25, 0], [0.5, 0.4]])
    np.testing.assert_allclose(result.dataset("samples/0/vorticity"), (1 - (position**2).sum(1)) ** 7, atol=1e-5)

    line = {"sample.0.origin": [0.3, -1], "sample.0.edges": [[0, 2]], "sample.0.points": [401], "time.end": 0}
    result = vring("sheet.toml", {**line, "sheet.modes": []})
    u = result.dataset("samples/0/velocity")[:, 0]
    assert [u[0], u[-1], result.dataset("samples/0/vorticity").sum() / 200] == pytest.approx([0.5, -0.5, 1], abs=1e-3)

    box = {
        "sample.0.origin": [0.1, 0.2, 0.3],
        "sample.0.edges": np.eye(3).tolist(),
        "sample.0.points": [2, 3, 4],
        "time.end": 0,
    }
    result = vring("taylor-green-re1600.toml", {**box, "grid.spacing": 2 * np.pi / 32})
    x, y, z = result.dataset("samples/0/position").T
    exact = -np.column_stack(
        [np.sin(x) * np.cos(y) * np.sin(z), np.cos(x) * np.sin(y) * np.sin(z), 2 * np.cos(x) * np.cos(y) * np.cos(z)]
    )
    np.testing.assert_allclose(result.dataset("samples/0/vorticity"), exact, atol=2e-3)


def test_names_stay_text(vring):
    path = vring.write(f"{AWKWARD}.toml", (INPUTS / "ring.toml").read_text())
    sample = {
        "sample.0.name": AWKWARD,
        "sample.0.origin": [0, 0, 0],
        "sample.0.edges": [[0, 0, 1]],
        "sample.0.points": [2],
    }
    result = vring(path, {**sample, "time.end": 0.02}, output=AWKWARD, ranks=2)
    assert json.loads((result.directory / "summary.json").read_text())["input"] == path.name
    assert ElementTree.parse(result.directory / "sample_0.xmf").find("Domain/Grid").get("Name") == AWKWARD
    assert len(ElementTree.parse(result.directory / "run.xmf").findall("Domain/Grid/Grid")) == 2
    assert plot(result.directory).returncode == 0
    report = (result.directory / "plots" / "report.html").read_text()
    assert "<c>" not in report and "&amp; &lt;c&gt;" in report


@pytest.mark.parametrize(
    "name, pictures",
    [
        ("splitting", "scene views sections section_curves"),
        ("mesh", "views spectrum enstrophy"),
        ("cascade", "cascade"),
        ("blobs", "vorticity errors"),
        ("sheet", "curve spectrum"),
        ("in_cell", "scene vorticity slices enstrophy"),
        ("solid", "scene forces subgrid"),
        ("plane_solid", "vorticity forces"),
    ],
)
def test_pictures_suit_the_run(vring, name, pictures):
    plots = vring(*case(name, 4)).directory / "plots"
    done = plot(plots.parent)
    assert (done.returncode, done.stderr) == (0, "")
    for stem in pictures.split():
        assert np.asarray(Image.open(plots / f"{stem}.png").convert("L")).std() > 5
    assert Image.open(plots / "animation.gif").n_frames == 2


def test_runs_are_overlaid(vring):
    runs = [vring(*case("splitting", 4, **{"kernel.delta": delta})).directory for delta in (0.01, 0.015)]
    assert {"compare_sections.png", "compare_section_curves.png"} <= {
        os.path.basename(line) for line in plot(*runs).stdout.split()
    }
    done = plot(vring.directory)
    assert done.returncode == 2 and "holds no run" in done.stderr
