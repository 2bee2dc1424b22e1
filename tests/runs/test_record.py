"""A restart or a fresh run never erases or spoils what is in the directory, and input.toml repeats the run."""
import os
import re
import shutil

import h5py
import numpy as np
import pytest

from cases import ON_1_AND_3_RANKS, assert_identical
from harness import INPUTS, Result

TINY = """elements = "filaments"
ring = [{radius = 1, circulation = 1}]
kernel = {type = "rosenhead_moore", delta = 0.3}
time = {step = 0.01, steps = 40}
output = {every = 10, diagnostics_every = 1}
checkpoint.every = 10
"""
BODY = """elements = "blobs"
viscosity = 0.1
domain.stream = [1, 0]
grid.spacing = 0.125
time = {step = 0.02, steps = 2}
body = [{file = "square.csv"}]
"""


@pytest.fixture
def tiny(vring):
    """Runs TINY in the directory `run`, as a restart unless told otherwise."""
    path = vring.write("tiny.toml", TINY)
    return lambda keys=None, options=("--restart",), **named: vring(path, keys, options=options, output="run", **named)


def indexed_steps(result):
    return sorted({int(step) for step in re.findall(r"snapshot_(\d+)", (result.directory / "run.xmf").read_text())})


def contents(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir() if path.is_file()}


@ON_1_AND_3_RANKS
def test_the_last_row_stays_when_a_run_is_extended(tiny, ranks):
    tiny({"time.steps": 15, "output.diagnostics_every": 10}, ranks=ranks)
    result = tiny({"time.steps": 25, "output.diagnostics_every": 10}, ranks=ranks)
    assert list(result["step"]) == indexed_steps(result) == [0, 10, 15, 20, 25] and len(result.snapshots) == 5
    assert not (result.directory / "previous.1").exists()


@ON_1_AND_3_RANKS
def test_every_whole_row_of_a_cut_table_stays(tiny, ranks):
    directory = tiny().directory
    for name in ("diagnostics.csv", "run.xmf"):
        os.truncate(directory / name, (directory / name).stat().st_size - 400)
    cut = contents(directory)
    result = tiny({"time.steps": 60}, ranks=ranks)
    whole = cut["diagnostics.csv"].count(b"\n") - 1
    assert list(result["step"]) == [*range(whole), *range(40, 61)] and 35 < whole < 41
    assert indexed_steps(result) == [0, 10, 20, 30, 50, 60]
    assert contents(directory / "previous.1") == {name: cut[name] for name in ("diagnostics.csv", "run.xmf")}


def test_a_table_goes_on_under_the_columns_that_its_owner_left(tiny):
    path = tiny({"time.steps": 2}).directory / "diagnostics.csv"
    path.write_bytes(b"\xef\xbb\xbfmine,time,step\r\n7,0,0\r\n8,0.01,1\r\n9,0.02,2\r\n")
    table = tiny({"time.steps": 4}).table()
    np.testing.assert_array_equal([table["mine"], table["step"]], [[7, 8, 9, np.nan, np.nan], range(5)])
    assert list(np.isnan(table["energy"])) == [True] * 3 + [False] * 2

    path.write_text("step;time\n0;0,0\n")
    assert list(tiny({"time.steps": 5})["step"]) == [4, 5]
    assert (path.parent / "previous.1" / path.name).read_text() == "step;time\n0;0,0\n"


@ON_1_AND_3_RANKS
def test_steps_past_the_checkpoint_are_set_aside(tiny, ranks):
    directory = tiny().directory
    os.truncate(directory / "checkpoint.h5", 3000)
    result = tiny({"time.steps": 35}, ranks=ranks)
    assert result.snapshots[-1].name == "snapshot_000035.h5" and indexed_steps(result) == [0, 10, 20, 30, 35]
    assert list(result["step"]) == list(range(36))
    aside = Result(directory / "previous.1")
    assert aside["step"][-1] == 40 and [path.name for path in aside.snapshots] == ["snapshot_000040.h5"]


def test_a_finished_run_that_is_submitted_again_stays_as_it_was(tiny):
    before = contents(tiny().directory)
    assert contents(tiny(ranks=3).directory) == before


@ON_1_AND_3_RANKS
def test_a_restart_knows_a_file_by_its_contents(vring, ranks):
    path, restart = vring.write("body.toml", BODY), {"output": "run", "options": ["--restart"], "ranks": ranks}
    square = vring.write("square.csv", "x,y\n-0.5,-0.5\n0.5,-0.5\n0.5,0.5\n-0.5,0.5\n")
    vring(path, **restart)
    shutil.copy(square, vring.directory / "copy.csv")
    square.write_text("x,y\n-0.5,0\n0.5,-0.5\n0.5,0.5\n")
    assert "contents are not those" in vring.error(path, {"time.steps": 3}, **restart)
    vring(path, {"time.steps": 3, "body.0.file": "copy.csv"}, **restart)
    (vring.directory / "copy.csv").unlink()
    result = vring(path, {"time.steps": 4, "body.0.file": "gone.csv"}, **restart)
    assert "copy.csv" in (result.directory / "input.toml").read_text()


@ON_1_AND_3_RANKS
def test_a_run_that_resumed_in_place_repeats(vring, tiny, ranks):
    keys = {"resume.file": tiny().snapshots[-1], "kernel.delta": 0.2}
    tiny(keys, options=())
    result = tiny({**keys, "time.steps": 50}, ranks=ranks)
    again = vring(result.directory / "input.toml")
    assert again["time"][0] == pytest.approx(0.4)
    np.testing.assert_allclose(again.dataset("position"), result.dataset("position"), atol=1e-12)


def test_a_users_file_is_never_displaced(vring):
    shutil.copy(INPUTS / "data" / "grid-turbulence.csv", vring.directory / "spectrum.csv")
    before = (vring.directory / "spectrum.csv").read_bytes()
    keys = {"isotropic.file": "spectrum.csv", "grid.spacing": 6.858, "time.steps": 0}
    assert "name of one of the run's results" in vring.error("grid-turbulence.toml", keys, output=".")
    assert "no result of an earlier run" in vring.error("ring.toml", {"time.steps": 0}, output=".", ranks=3)
    assert (vring.directory / "spectrum.csv").read_bytes() == before


def test_an_edited_input_stays_or_the_run_is_refused(vring, tiny):
    path = tiny({"time.steps": 2}).directory / "input.toml"
    edited = "# mine\n" + path.read_text().replace("steps = 2", "steps = 3")
    path.write_text(edited)
    restart = {"output": "run", "options": ["--restart"]}
    assert "edited by hand" in vring.error(vring.directory / "tiny.toml", **restart)
    assert "edited by hand" in vring.error(path, {"time.steps": 4}, **restart)
    assert vring(path, **restart).summary["steps"] == 3 and path.read_text() == edited
    assert_identical(vring(path, output="run"), vring(path))
    assert path.read_text() == edited


def test_a_checkpoint_that_lacks_a_number_is_refused(vring, tiny):
    """Its checksum is a sum of hashes of each byte and its place, which this mends after renaming one."""
    with h5py.File(tiny({"time.steps": 1}).directory / "checkpoint.h5", "r+") as file:
        names = bytes(file["scalars"][()])
        file["scalars"][:] = np.frombuffer(names.replace(b"memory radius", b"memory radios"), np.uint8)
        file.attrs["checksum"] = np.bytes_(f"{checksum_of(file):016x}")
    message = vring.error(vring.directory / "tiny.toml", output="run", options=["--restart"])
    assert 'lacks the number "radius"' in message


def checksum_of(file):
    def scramble(x):
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            x = (x ^ (x >> np.uint64(shift))) * np.uint64(factor)
        return x

    def total(bits):
        places = np.arange(1, len(bits) + 1, dtype=np.uint64)
        return scramble(scramble(places) ^ bits).sum(dtype=np.uint64)

    tables = [file[name][()].ravel().view(np.uint64) for name in ("elements", "helpers", "tracers")]
    texts = [file[name][()].astype(np.uint64) for name in ("case", "scalars")]
    return int(total(np.array([total(bits) for bits in tables + texts], np.uint64)))
