"""input.toml repeats a run whatever PETSc's options were, and wherever else PETSc finds some."""
import re

import pytest

from cases import assert_close, assert_identical, case

RING = {"ring.0.points": 64, "kernel.delta": 0.3, "time.step": 0.05, "time.end": 0.2}


def test_forgotten_options_change_nothing(vring):
    plain = vring("ring.toml", RING)
    (vring.directory / "home").mkdir()
    vring.write("home/.petscrc", "-ts_type euler\n")
    vring.write(".petscrc", "-ts_max_time 0.1\n")
    vring.write("petscrc", "-ts_dt 0.01\n-ts_rk_type 2a\n")
    found = vring(
        "ring.toml", RING, variables={"HOME": str(vring.directory / "home"), "PETSC_OPTIONS": "-ts_max_steps 1"}
    )
    assert_identical(found, plain)
    assert sum("is ignored" in note for note in found.summary["notes"]) == 5


@pytest.mark.parametrize(
    "options, steps, end, ranks",
    [
        ("-ts_rk_type 2a -ts_dt 0.03 -ts_max_steps 3 -ts_monitor", 3, 0.09, 3),
        ("-ts_type cn -snes_rtol 1e-3 -ts_final_time 0.1 -ts_max_steps 50 -ts_init_time 0", 2, 0.1, 1),
        ("-options_file options", 2, 0.2, 1),
    ],
)
def test_input_toml_repeats_the_command_line(vring, options, steps, end, ranks):
    vring.write("options", "-ts_type ssp\n-ts_dt 0.1\n")
    first = vring("ring.toml", RING, options=options.split(), ranks=ranks)
    assert first.summary["steps"] == steps and first.summary["time"] == pytest.approx(end)
    again = vring(first.directory / "input.toml", ranks=ranks)
    assert_identical(again, first)
    assert options.split()[1].replace("options", "ssp") in again.log and "TS dt" not in again.log


def test_help_lists_the_stepper_s_options(vring):
    assert "-ts_rk_type" in vring("ring.toml", RING, options=["-help"]).log


def test_a_restart_compares_the_options_that_change_the_result(vring):
    scheme = ["-ts_rk_type", "3", "-ts_adapt_type", "none"]
    vring("ring.toml", RING, options=[*scheme, "-ts_max_steps", "2"], output="run")
    assert "time.petsc_options was" in vring.error("ring.toml", RING, options=["--restart"], output="run")
    resumed = vring("ring.toml", RING, options=["--restart", "-ts_monitor", *scheme[2:], *scheme[:2]], output="run")
    assert (resumed.dataset("position") == vring("ring.toml", RING, options=scheme).dataset("position")).all()


@pytest.mark.parametrize(
    "options, cause",
    [
        ("-ts_type irk", "use one of rk"),
        ("-ts_init_time 1", "must be 0"),
        pytest.param("-ts_dt soon", "soon", marks=pytest.mark.slow),
        pytest.param("-ts_time_span 0,1", "does not apply", marks=pytest.mark.slow),
        pytest.param("--set time.petsc_options=-log_view", "takes only options", marks=pytest.mark.slow),
    ],
)
def test_an_option_that_cannot_be_honoured_is_refused(vring, options, cause):
    assert cause in vring.error("ring.toml", RING, options=options.split())


@pytest.mark.slow
@pytest.mark.parametrize("name", "euler ssp glee beuler cn theta bdf alpha arkimex rosw".split())
def test_every_type_that_is_taken_moves_the_ring(vring, name):
    height = vring("ring.toml", RING).dataset("position")[:, 2].mean()
    found = vring("ring.toml", RING, options=["-ts_type", name], ranks=2)
    assert found.dataset("position")[:, 2].mean() == pytest.approx(height, rel=1e-3)


def events_of(log):
    return {name: int(count) for name, count in re.findall(r"^((?:Vring|TS)[A-Z]\w+) +(\d+) ", log, re.MULTILINE)}


@pytest.mark.parametrize("ranks", [1, 3])
def test_log_view_shows_the_phases_and_ts_s_own_steps(vring, ranks):
    events = events_of(vring("ring.toml", {"time.steps": 3}, ranks=ranks, options=["-log_view"]).log)
    assert events["TSStep"] == 3 and events["TSFunctionEval"] == 12 and events["VringVelocity"] >= 12
    assert {"VringMessages", "VringRezone", "VringDiagnostics", "VringOutput", "VringGuard"} < events.keys()


def test_more_elements_seldom_need_new_vectors(vring):
    result = vring(
        *case("splitting", 30, **{"time.integrator": "rk4", "output.diagnostics_every": 1}), options=["-log_view"]
    )
    sizes = len(set(result["count"]))
    rebuilt = int(re.search(r"^ +Vector +(\d+)", result.log, re.MULTILINE)[1]) // 9  # TS has nine for RK4
    assert sizes >= 8 and 1 <= rebuilt <= sizes / 2


def test_ts_takes_the_steps_on_the_mesh_with_and_without_options(vring):
    own, by_ts = (vring(*case("in_cell", 3), options=["-log_view", *more]) for more in ([], ["-ts_rk_type", "4"]))
    assert events_of(own.log)["TSStep"] == events_of(by_ts.log)["TSStep"] == 3
    assert_close(own, by_ts, 1e-13)
