"""The NEON path, cross-compiled and emulated."""
import pytest

from harness import ROOT, output_of


@pytest.mark.parametrize("program", ["check_paths", "check_mesh_loops"])
def test_neon_matches_the_plain_loops(tmp_path, program):
    sources = [
        *ROOT.glob("src/base/*.c"),
        *ROOT.glob("src/kernels/*.c"),
        ROOT / f"tests/unit/{program}.c",
        *(ROOT / f"src/kernels/simd/{name}.c" for name in ("dispatch", "scalar", "portable", "neon")),
        *ROOT.glob("src/kernels/simd/mesh/portable*.c"),
    ]
    output_of(
        [
            "aarch64-linux-gnu-gcc",
            "-std=c11",
            "-O2",
            "-Wall",
            "-Wextra",
            "-Werror",
            "-ffp-contract=fast",
            "-static",
            "-D_GNU_SOURCE",
            '-DVRING_VERSION="test"',
            f"-I{ROOT}/src",
            f"-I{ROOT}/include",
            *map(str, sources),
            "-lm",
            "-o",
            str(tmp_path / "check"),
        ]
    )
    report = output_of(["qemu-aarch64", str(tmp_path / "check")])
    assert "checking neon" in report and " 0 failed" in report
