"""The real ParaView on the indices, and a real browser on the report."""
import io
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from cases import case, read_image
from harness import BUILD, launcher, output_of

SUPPORT = Path(__file__).parent.parent / "support"
webdriver = pytest.importorskip("selenium.webdriver")
By, Service = webdriver.common.by.By, webdriver.chrome.service.Service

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
    probe = [*DISPLAY, "pvpython", str(SUPPORT.joinpath("paraview_probe.py"))]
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
def test_paraview_keeps_the_order_of_the_reynolds_stress(vring, reader):
    sample = {"origin": [-0.7, -0.6, 0.1], "edges": [[2, 0, 0], [0, 2, 0.3]], "points": [9, 7]}
    keys = {f"sample.0.{key}": value for key, value in sample.items()}
    result = vring(*case("in_cell", 4, **keys, **{"average.start": 0}), ranks=2)
    probe = [*DISPLAY, "pvpython", str(SUPPORT.joinpath("paraview_probe.py")), reader]
    printed = output_of([*probe, str(result.directory / "sample_0.xmf"), str(vring.directory / "frame")])
    stress = result.dataset("samples/0/reynolds_stress")
    ranges = json.loads(printed.splitlines()[-1])[-1]["ranges"]["reynolds_stress"]
    assert len(ranges) == 9
    np.testing.assert_allclose(ranges, np.column_stack([stress.min(0), stress.max(0)]), rtol=1e-6)


@pytest.mark.parametrize("reader", ["xdmf2", "xdmf3"])
@pytest.mark.parametrize("name, field", [("open_mesh", "vorticity_magnitude"), ("plane_mesh", "vorticity")])
def test_a_parallel_paraview_splits_contours_and_renders_the_image(vring, reader, name, field):
    result = vring(*case(name, 4), ranks=3)
    probe = [*DISPLAY, *launcher(2), "pvbatch", str(SUPPORT.joinpath("paraview_image_probe.py"))]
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
    probe = str(SUPPORT.joinpath("paraview_pieces_probe.py"))
    pieces, whole = (
        json.loads(output_of([*DISPLAY, *program, probe, str(result.directory / index)]).splitlines()[-1])
        for program, index in (([*launcher(2), "pvbatch"], "pieces.xmf"), (["pvpython"], "run.xmf"))
    )
    assert pieces["cells"] == whole["cells"] and 0.3 < pieces["cells_here"] / pieces["cells"] < 0.7
    assert pieces["sizes"] == pytest.approx(whole["sizes"])
    if name != "particles":
        assert pieces["bounds"] == pytest.approx(whole["bounds"]) and pieces["speed"] == pytest.approx(whole["speed"])


@pytest.fixture
def browser(tmp_path):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = "--headless --disable-gpu --enable-unsafe-swiftshader --disable-quic --no-first-run --window-size=1200,1400"
    flags += " --disable-background-networking --disable-component-update --disable-sync"
    for flag in [
        *flags.split(),
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
        f"--user-data-dir={tmp_path}/profile",
        *(["--no-sandbox"] if os.geteuid() == 0 else []),
    ]:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


def turn_view(browser, page):
    """The view's pixels before a drag and after it."""
    browser.get(page.as_uri())
    view = browser.find_element(By.ID, "view")
    browser.execute_script("arguments[0].scrollIntoView()", view)

    def pixels():
        browser.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
        return np.asarray(Image.open(io.BytesIO(view.screenshot_as_png)).convert("RGB"), float)

    before = pixels()
    drag = webdriver.ActionChains(browser).move_to_element(view).click_and_hold()
    drag.move_by_offset(60, 10).move_by_offset(120, 30).release().perform()
    return before, pixels()


@pytest.mark.parametrize("name", ["splitting", "solid"])
def test_the_report_shows_and_turns_in_a_browser_by_itself(vring, browser, name):
    directory = vring(*case(name), output="<b>&run").directory
    output_of([str(BUILD / "vring-plot"), str(directory)])
    page = (directory / "plots/report.html").rename(vring.directory / "report.html")
    shutil.rmtree(directory)
    before, after = turn_view(browser, page)

    assert browser.find_element(By.TAG_NAME, "h1").text == "<b>&run"
    widths = browser.execute_script("return [...document.images].map(image => image.naturalWidth)")
    assert len(widths) >= 6 and min(widths) > 0
    is_coloured = np.ptp(before[:, :-150], axis=2) > 40  # short of the colour bar
    assert is_coloured.mean() > 0.003 and (abs(after - before).max(2) > 40).mean() > 0.01
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
