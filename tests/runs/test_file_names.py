"""Awkward names of directories, and what files that are passed on tell of them."""
import os
import resource
import subprocess
import sys
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest

from cases import assert_identical, case
from harness import BUILD, environment

CLOUD = """elements = "blobs"
cloud.file = "pair.csv"
grid.spacing = 0.1
time = {step = 0.01, steps = 2, guard = false}
"""
PAIR = "x,y,circulation\n-0.5,0,1\n0.5,0,1\n"


def write_cloud(vring, name):
    (vring.directory / name).mkdir(parents=True)
    vring.write(f"{name}/pair.csv", PAIR)
    return vring.write(f"{name}/case.toml", CLOUD)


@pytest.mark.parametrize("ranks, variables", [(2, {}), (1, {"OMPI_MCA_io": "^ompio"})], ids=["ompio", "romio"])
def test_an_output_directory_may_be_long_and_hold_a_colon(vring, ranks, variables):
    named = {"output": f"12:30/{'a' * 200}/{'b' * 200}", "ranks": ranks, "variables": variables}
    vring("ring.toml", {"time.steps": 1}, **named)
    assert "Restarting from" in vring("ring.toml", {"time.steps": 2}, options=["--restart"], **named).log


def test_no_rank_makes_a_lock_file_for_shared_pointers(vring):
    done = vring.attempt("ring.toml", {"time.steps": 0}, variables={"OMPI_MCA_sharedfp_base_verbose": "100"})
    assert done.returncode == 0 and "individual" in done.stderr and "lockedfile" not in done.stderr


def test_input_toml_runs_again_under_a_latin_1_name(vring):
    path = write_cloud(vring, "naïve/" + os.fsdecode("données".encode("latin-1")))
    first = vring(path)
    assert_identical(vring(first.directory / "input.toml"), first)


def test_the_summary_and_the_report_name_no_directory_and_a_report_is_replaced_whole(vring):
    path = write_cloud(vring, "secret place")
    rows = "".join(f"{x / 5},{y / 5},{np.exp(-x * x - y * y)}\n" for x in range(-4, 5) for y in range(-4, 5))
    vring.write("secret place/pair.csv", "x,y,vorticity\n" + rows)
    result = vring(path)
    assert any("pair.csv" in text for text in result.summary["warnings"] + result.summary["notes"])
    command = [sys.executable, str(BUILD / "vring-plot"), str(result.directory), "--no-animation"]
    subprocess.run(command, env=environment(), check=True, capture_output=True)
    plots = result.directory / "plots"
    for text in (result.directory / "summary.json").read_text(), (plots / "report.html").read_text():
        assert "case.toml" in text and "secret" not in text and vring.directory.name not in text

    before = {path: path.read_bytes() for path in plots.iterdir()}
    limit = len(before[plots / "report.html"]) - 100
    done = subprocess.run(
        command,
        env=environment(),
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert done.returncode == 2 and before == {path: path.read_bytes() for path in plots.iterdir()}


def test_visit_s_index_gives_the_origin_with_x_first(vring):
    result = vring(*case("open_mesh", 0))
    origins = [
        np.array(ElementTree.parse(result.directory / name).find(".//Geometry/DataItem").text.split(), float)
        for name in ("grid.xmf", "grid_visit.xmf")
    ]
    with h5py.File(result.snapshots[0]) as file:
        expected = [file.attrs[f"grid_origin_{axis}"] for axis in "xyz"]
    assert expected[0] != expected[2] and list(origins[0][::-1]) == expected == list(origins[1])
