import pytest

from cases import QUICK_AND_SLOW_CASES, assert_close, assert_identical, case

TINY = {
    "ring.0.points": 7,
    "refine.max_length": 0.5,
    "refine.interpolation": "cubic",
    "kernel.delta": 0.5,
    "time.steps": 2,
}


@pytest.mark.parametrize("name", QUICK_AND_SLOW_CASES)
def test_ranks_agree_to_round_off_and_threads_exactly(vring, name):
    one = vring(*case(name))
    assert_identical(vring(*case(name), threads=3), one)
    for ranks in (2, 3):
        assert_close(one, vring(*case(name), ranks=ranks))


@pytest.mark.slow
def test_64_ranks_with_fewer_nodes(vring):
    keys = {**TINY, "time.guard": False}
    assert_close(vring("ring.toml", keys), vring("ring.toml", keys, ranks=64), 1e-13)


@pytest.mark.parametrize(
    "name, keys",
    [
        ("sheet", {"sheet.points": 5}),
        ("blobs", {"grid.spacing": 0.4, "kernel.delta": 1, "rezone.trigger": 1}),
        ("in_cell", {"grid.spacing": 0.7853981633974483}),
        ("splitting", {"velocity.method": "fmm", "ring.0.filaments": 1, "ring.1": None, "ring.0.points": 5}),
    ],
)
def test_empty_ranks(vring, name, keys):
    assert_close(vring(*case(name, 2, **keys)), vring(*case(name, 2, **keys), ranks=11))


def test_every_code_path_gives_the_same_run(vring):
    best = vring(*case("splitting"))
    for path in ("scalar", "portable"):
        result = vring(*case("splitting"), variables={"VRING_SIMD": path})
        assert result.summary["simd"] == path
        assert_close(best, result)


def test_threads_come_from_slurm_and_crowding_is_warned_of(vring):
    result = vring("ring.toml", {"time.end": 0}, variables={"OMP_NUM_THREADS": "", "SLURM_CPUS_PER_TASK": "600"})
    assert result.summary["threads"] == 600 and "oversubscribed" in result.log
    assert "oversubscribed" not in vring("ring.toml", {"time.end": 0}).log
