import subprocess

import pytest

from harness import BUILD, INPUTS, environment

REFUSALS = [
    ("merger", {"kernel.detla": 1}, "did you mean kernel.delta"),
    ("merger", {"time.delta": 1}, "unknown key"),
    ("merger", {"mutual_friction.alpha": 1}, "unknown key; `vring --keys` lists"),
    ("merger", {"a" * 300: 1}, "is over the limit of 200 bytes"),
    ("trefoil", {"domain.period": [0.001, 0.001, 0], "velocity.tolerance": 1e-3}, "domain.period"),
    ("merger", {"kernel.delta": "small"}, "must be a number"),
    ("merger", {"ring.1.points": 4.5}, "whole number"),
    ("merger", {"time.step": -1}, "positive"),
    ("merger", {"ring.0.axis": [0, 0, 0]}, "ring.0.axis: is zero"),
    ("merger", {"ring.0.center": [0, 0]}, "3 numbers"),
    ("merger", {"grid.spacing": 0.1}, 'does not apply to elements = "filaments"'),
    ("merger", {"kernel.type": "hald"}, "does not fit"),
    ("merger", {"viscosity": 0.1}, "particles"),
    ("merger", {"ring.0.points": 10**12}, "PB of memory"),
    ("merger", {"ring.0.filaments": 10**11}, "too large"),
    ("merger", {"refine.max_length": 1e-12}, "refine.max_length: makes the case too large"),
    ("merger", {"velocity.tolerance": 0.1}, "from 1e-10 to 0.001"),
    ("sheet", {"velocity.method": "mesh"}, "does not apply to the sheet"),
    ("nordmark-2", {"kernel.type": "bessel", "kernel.knots": [1, 3, 2]}, "start at 1 and rise"),
    ("nordmark-2", {"velocity.method": "fmm"}, "Bessel class"),
    ("nordmark-2", {"grid.spacing": 5, "patch.0.center": [2, 2]}, "thinner than a grid"),
    ("nordmark-2", {"grid.spacing": 1e-7}, "too large"),
    ("nordmark-2", {"rezone.prune": 2}, "removes every element"),
    ("nordmark-2", {"viscosity": 1}, "use a step of at most 0.00"),
    ("sheet", {"viscosity": 1}, "blobs"),
    ("chorin", {"taylor_green.seeds": [[0.25, 0.25, 0.1]]}, "vorticity vanishes"),
    ("chorin", {"taylor_green.seeds": [[0.1, 0.1, 0]]}, "never closes"),
    ("chorin", {"domain.reach": 0.6}, "half the period"),
    ("taylor-green", {"velocity.method": "direct"}, "periodic images"),
    ("merger-viscous", {"grid.spacing": 0.04}, "thinner than a grid"),
    ("taylor-green-re1600", {"grid.spacing": 0.1}, "must divide the period"),
]


@pytest.mark.parametrize("name, keys, cause", REFUSALS)
def test_refused_before_any_work(vring, name, keys, cause):
    assert cause in vring.error(f"{name}.toml", keys)
    assert not vring.output.exists()


@pytest.mark.parametrize(
    "old, new, cause",
    [
        ("radius = 0.1", "raduis = 0.1", "ring.0.raduis: unknown key; did you mean ring.0.radius?"),
        ("delta = 0.012", "delta = nan", "kernel.delta: is nan, but must be finite"),
        ("delta = 0.012", "delta = 0,012", "not valid TOML"),
        ("delta = 0.012", "a = " + "{a.a.a = " * 99 + "1" + "}" * 99, "not valid TOML"),
        ("delta = 0.012", "a." * 900 + "a = 1", "a key has over 16 parts"),
        ("[kernel]", f"[{'k' * 10**6}]", "the key kkk"),
        ("[kernel]", "[[kernel]]", "kernel.0: must be written [kernel]"),
    ],
    ids=lambda value: value[:20],
)
def test_an_error_names_its_file_and_line_once(vring, old, new, cause):
    text = (INPUTS / "merger.toml").read_text()
    path = vring.write("case.toml", text.replace(old, new, 1))
    assert f"{path}:{text[:text.index(old)].count(chr(10)) + 1}: {cause}" in vring.error(path, ranks=3)


def test_other_mistakes(vring):
    vring.write("file", "")
    assert "cannot be written" in vring.error("ring.toml", output="file/run", ranks=2)
    assert "No such file" in vring.error("absent.toml")
    assert "over the limit" in vring.error(vring.write("huge.toml", "#" * 17_000_000))
    assert "unknown option --outptu" in vring.error("ring.toml", options=["--outptu"], ranks=2)
    assert "processor lacks" in vring.error("ring.toml", variables={"VRING_SIMD": "altivec"})
    snapshot = vring("ring.toml", {"time.end": 0}).snapshots[0]
    assert "snapshot of filaments" in vring.error("sheet.toml", {"resume.file": snapshot}, ranks=2)
    assert subprocess.run([BUILD / "vring"], env=environment(), capture_output=True).returncode == 2


@pytest.mark.parametrize(
    "keys, cause",
    [
        ({"time.step": 1e200, "time.guard": False}, "non-finite"),
        ({"time.step": 1e9, "refine.max_length": 0.1, "time.guard": False}, "outgrew"),
    ],
)
def test_a_run_that_goes_wrong_stops_and_stays_readable(vring, keys, cause):
    message = vring.error("merger.toml", keys, ranks=3, status=1)
    assert cause in message and "at step 1" in message and "likely cause" in message
    assert '"failed"' in (vring.output / "summary.json").read_text()
    assert (vring.output / "run.xmf").read_text().endswith("</Xdmf>\n")


@pytest.mark.parametrize(
    "name, keys",
    [
        ("ring", {"ring.0.core_radius": 1e-3}),
        ("ring", {"time.tolerance": 1e-3}),
        ("ring", {"velocity.tolerance": 1e-4, "velocity.method": "direct"}),
        ("cylinder", {"body.0.angle": 1}),
        ("shear-layer", {"rezone.trigger": 2}),
        ("shear-layer", {"patch.0.power": 2}),
        ("wingtip", {"rezone.every": 1}),
    ],
)
def test_a_key_with_no_effect_gets_a_note(vring, name, keys):
    key, *others = keys
    without, given = (
        vring(f"{name}.toml", {"time.steps": 1, **{k: keys[k] for k in names}}) for names in (others, keys)
    )
    assert given["energy"][-1] == pytest.approx(without["energy"][-1], rel=2e-3 * (name == "cylinder"))
    assert f"{key.replace('.0', '')} has no effect" in given.log
    assert "no effect" not in vring(without.directory / "input.toml").log


def test_an_empty_array_of_tables_is_none(vring):
    text = "body = []\nmirror = []\n" + (INPUTS / "nordmark-1.toml").read_text()
    assert vring(vring.write("case.toml", text), {"time.end": 0})["count"][0] > 0
