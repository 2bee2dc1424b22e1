"""Building a program for the simulated cluster of cluster/cluster.xml, and running it there."""
from __future__ import annotations

from pathlib import Path

from harness import ROOT, output_of

CLUSTER = ROOT / "benchmarks" / "cluster"
SIMULATED_BUILD = ROOT / "build-simgrid"
OPTIONS = ["smpi/host-speed:1Gf", "smpi/coll-selector:ompi", "network/model:CM02", "network/crosstraffic:0"]


def build_client(source: Path) -> Path:
    program = SIMULATED_BUILD / source.stem
    compiled = str(program.with_suffix(".o"))
    flags = ["-O2", "-DSMPI_NO_OVERRIDE_MALLOC", f"-I{ROOT / 'include'}", f"-I{ROOT / 'src'}"]
    output_of(["smpicc", *flags, "-c", str(source), "-o", compiled])
    libraries = [str(SIMULATED_BUILD / "libvring_simgrid.a"), "-lopenblas", "-lfftw3", "-fopenmp"]
    output_of(["smpicxx", compiled, *libraries, "-o", str(program)])
    return program


def simulated_output(program: Path, ranks: int, *arguments: object) -> str:
    platform = ["-platform", str(CLUSTER / "cluster.xml"), *(f"--cfg={option}" for option in OPTIONS)]
    return output_of(["smpirun", "-np", str(ranks), *platform, str(program), *map(str, arguments)])
