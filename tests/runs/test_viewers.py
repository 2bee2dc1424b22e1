"""The real ParaView on the indices, and a real browser on the report."""
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from cases import case, read_image
from harness import BUILD, launcher, output_of

# Without -noreset the server restarts whenever a client leaves, and turns the next away.
DISPLAY = ["xvfb-run", "-a", "-s", "-noreset -screen 0 640x480x24"]


@pytest.mark.parametrize("reader", ["xdmf2", "xdmf3"])
@pytest.mark.parametrize(
    "name, index, group",
    [
        ("splitting", "run", ""),
        ("splitting", "tracers", "tracers/"),
        ("reconnecting", "run", ""),
        ("sheet", "run", ""),
        ("blobs", "run", ""),
        ("blobs", "sample_0", "samples/0/"),
        ("particles", "run", ""),
        ("solid", "bodies", "bodies/"),
        ("plane_solid", "bodies", "bodies/"),
    ],
)
def test_paraview_renders_through_time(vring, reader, name, index, group):
    sample = (
        {"sample.0.origin": [-1, -1], "sample.0.edges": [[2, 0], [0, 2]], "sample.0.points": [9, 7]}
        if "sample" in index
        else {}
    )
    result = vring(*case(name, 4, **sample), ranks=2)
    probe = [*DISPLAY, "pvpython", str(Path(__file__).with_name("paraview_probe.py"))]
    frames = json.loads(
        output_of(
            [*probe, reader, str(result.directory / f"{index}.xmf"), str(vring.directory / "frame")]
        ).splitlines()[-1]
    )
    assert [frame["time"] for frame in frames] == pytest.approx(result["time"][[0, -1]])
    for number, frame in enumerate(frames):
        position = result.dataset(group + "position", number)
        assert frame["points"] == len(position) and frame["cells"] > 0 and frame["components"] == 3
        assert frame["bounds"][:2] == pytest.approx([position[:, 0].min(), position[:, 0].max()], abs=1e-6)
        assert frame["speed"] == pytest.approx(np.linalg.norm(result.dataset(group + "velocity", number), axis=1).max())
        assert np.asarray(Image.open(vring.directory / f"frame{number}.png").convert("L")).std() > 0


@pytest.mark.parametrize("reader", ["xdmf2", "xdmf3"])
@pytest.mark.parametrize("name, field", [("open_mesh", "vorticity_magnitude"), ("plane_mesh", "vorticity")])
def test_a_parallel_paraview_splits_contours_and_renders_the_image(vring, reader, name, field):
    result = vring(*case(name, 4), ranks=3)
    probe = [*DISPLAY, *launcher(2), "pvbatch", str(Path(__file__).with_name("paraview_image_probe.py"))]
    picture = vring.directory / "image.png"
    found = json.loads(
        output_of([*probe, reader, str(result.directory / "grid.xmf"), field, str(picture)]).splitlines()[-1]
    )
    image = read_image(result.directory)
    position = np.concatenate([piece.reshape(-1, 3) for piece in image["position"]])
    values = np.concatenate([piece.ravel() for piece in image[field]])
    assert found["is_image"] and found["points"] == len(values) and found["contour"] > 0
    assert 0.3 < found["points_here"] / found["points"] < 0.7
    assert found["bounds"] == pytest.approx(np.column_stack([position.min(0), position.max(0)]).ravel(), abs=1e-6)
    assert found["values"] == pytest.approx([values.min(), values.max()])
    assert np.asarray(Image.open(picture).convert("L")).std() > 0


@pytest.mark.parametrize("name", ["splitting", "sheet", "blobs", "particles"])
def test_a_parallel_paraview_splits_the_elements(vring, name):
    result = vring(*case(name, 4), ranks=3)
    probe = str(Path(__file__).with_name("paraview_pieces_probe.py"))
    pieces, whole = (
        json.loads(output_of([*DISPLAY, *program, probe, str(result.directory / index)]).splitlines()[-1])
        for program, index in (([*launcher(2), "pvbatch"], "pieces.xmf"), (["pvpython"], "run.xmf"))
    )
    assert pieces["cells"] == whole["cells"] and 0.3 < pieces["cells_here"] / pieces["cells"] < 0.7
    assert pieces["sizes"] == pytest.approx(whole["sizes"])
    if name != "particles":
        assert pieces["bounds"] == pytest.approx(whole["bounds"]) and pieces["speed"] == pytest.approx(whole["speed"])


def test_the_report_shows_in_a_browser_by_itself(vring):
    directory = vring(*case("splitting"), output="<b>&run").directory
    output_of([str(BUILD / "vring-plot"), str(directory)])
    probe = (
        "<script>onload = () => document.title = [document.querySelector('h1').innerText, "
        "...[...document.images].map(image => image.naturalWidth > 0)].join(' ')</script>"
    )
    page = vring.write("report.html", (directory / "plots/report.html").read_text() + probe)
    shutil.rmtree(directory)
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync"
    document = output_of(
        [
            "chromium",
            *flags.split(),
            *(["--no-sandbox"] if os.geteuid() == 0 else []),
            f"--user-data-dir={vring.directory}/profile",
            "--dump-dom",
            page.as_uri(),
        ]
    )
    assert "<title>&lt;b&gt;&amp;run true true true true true</title>" in document
