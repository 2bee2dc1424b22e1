"""--check for another machine, and the scaling campaign that builds on it."""
import csv
import re
import subprocess
import sys

import pytest

from harness import BUILD, INPUTS, ROOT, environment

UNITS = {"k": 1e3, "M": 1e6, "G": 1e9, "T": 1e12}


def stated(log, pattern):
    number, unit = re.search(pattern + r" (\S+) (\S)B", log).groups()
    return float(number) * UNITS[unit]


def check(vring, case, keys, *options):
    return vring(case, keys, options=["--check", *options]).log


def test_a_case_far_beyond_this_machine_is_judged_for_another(vring):
    keys = {"taylor_green.lines": 1024, "taylor_green.points": 1024, "refine.max_length": 1}
    log = check(vring, "taylor-green-large.toml", keys, "--ranks", "16384", "--memory", "2")
    assert f"for {16 * 1024**3} elements" in log and "fits      yes" in log and not vring.output.exists()
    message = vring.error("taylor-green-large.toml", keys, options=["--check", "--ranks", "1000", "--memory", "2"])
    least = int(re.search(r"does not fit.* at least (\d+) ranks", message)[1])
    check(vring, "taylor-green-large.toml", keys, "--ranks", str(least), "--memory", "2")
    vring.error(
        "taylor-green-large.toml", keys, options=["--check", "--ranks", str(int(0.95 * least)), "--memory", "2"]
    )


@pytest.mark.parametrize(
    "case, keys",
    [
        ("merger.toml", {"refine.max_length": 0.007, "time.guard": False}),
        ("taylor-green.toml", {"taylor_green.lines": 6, "taylor_green.points": 20, "refine.max_length": 0.2}),
    ],
)
def test_the_forecast_count_is_that_of_the_split_start(vring, case, keys):
    """With a sample too large to be worth building, the count comes from the input alone."""
    sample = {"sample.0.origin": [0, 0, 0], "sample.0.edges": [[1, 0, 0]], "sample.0.points": [10**6]}
    log = check(vring, case, {**keys, **sample}, "--ranks", "1")
    assert "neither built nor checked" in log
    real = vring(case, {**keys, "time.steps": 0})["count"][0]
    assert int(re.search(r"for (\d+) elements", log)[1]) == pytest.approx(real, rel=0.05)


@pytest.mark.parametrize(
    "case, keys",
    [
        (
            "merger.toml",
            {"sample.0.origin": [0, 0, 0], "sample.0.edges": [[1, 0, 0], [0, 1, 0]], "sample.0.points": [70, 70]},
        ),
        ("taylor-green-re1600.toml", {"grid.spacing": 0.2617993877991494}),
        ("sheet.toml", {"sheet.points": 4000, "time.guard": False}),
        ("nordmark-2.toml", {"grid.spacing": 0.025, "tracers": None}),
    ],
)
def test_the_stated_disk_is_that_of_the_files(vring, case, keys):
    keys = {**keys, "time.steps": 0}
    log, result = check(vring, case, keys), vring(case, keys)
    assert stated(log, "snapshots of") == pytest.approx(result.snapshots[0].stat().st_size, rel=0.2)
    assert stated(log, "checkpoints of") == pytest.approx((result.directory / "checkpoint.h5").stat().st_size, rel=0.2)


@pytest.mark.parametrize(
    "options, cause",
    [
        ("--ranks 4", "only for --check"),
        ("--check --memory 2", "needs --ranks"),
        ("--check --ranks 2.5", "whole number"),
        ("--check --ranks 2 --memory 2GB", "with no unit"),
    ],
)
def test_a_wrong_machine_is_refused(vring, options, cause):
    assert cause in vring.error("ring.toml", options=options.split())


def campaign(tmp_path, *words):
    command = [sys.executable, ROOT / "benchmarks/scaling.py", "--cores", "2", "--repeats", "1", "--steps", "1"]
    done = subprocess.run([*command, "--output", tmp_path, *words], env=environment(), capture_output=True, text=True)
    with (tmp_path / "scaling.csv").open() as file:
        return done, list(csv.DictReader(file))


def test_a_campaign_keeps_its_points_when_a_launch_fails_and_goes_on(vring):
    """The launcher fails on two ranks until a file is there, and notes each launch."""
    launcher = vring.write(
        "launcher", '#!/bin/sh\necho "$@" >>"$0.log"\n[ "$2" = 1 ] || [ -e "$0.mended" ] || exit 9\nexec mpirun "$@"\n'
    )
    launcher.chmod(0o755)
    words = ["weak", "--each", "2000", "--launcher", str(launcher), "--program", str(BUILD / "vring")]
    done, rows = campaign(vring.directory, *words)
    assert done.returncode == 1 and "is left out" in done.stderr and [row["ranks"] for row in rows] == ["1"]

    vring.write("launcher.mended", "")
    done, again = campaign(vring.directory, *words)
    assert done.returncode == 0 and again[0] == rows[0], done.stderr
    assert [float(row["count"]) / int(row["ranks"]) for row in again] == pytest.approx([2000, 2000], rel=0.2)
    assert (vring.directory / "launcher.log").read_text().count("--output") == 3


@pytest.mark.slow
@pytest.mark.parametrize(
    "case, each",
    [
        ("taylor-green-large", 8000),
        ("taylor-green-mirrors", 8000),
        ("nordmark-2", 2000),
        ("sheet", 1000),
        ("ring", 1000),
    ],
)
def test_a_campaign_sizes_any_input(tmp_path, case, each):
    done, rows = campaign(tmp_path, "--input", INPUTS / f"{case}.toml", "--each", str(each))
    assert done.returncode == 0 and len(rows) == 4, done.stderr
    assert [float(row["count"]) for row in rows[:2]] == pytest.approx([2 * each] * 2, rel=0.35)
