"""What the benchmark drivers and the whole-run tests share: starting programs, and reading what they write."""
from __future__ import annotations

import argparse
import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Callable, Iterable, Mapping, Sequence

import h5py
import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("VRING_BUILD", ROOT / "build"))
INPUTS = ROOT / "inputs"
RESULTS = Path(os.environ.get("VRING_RESULTS", ROOT / "out" / "benchmarks"))

# Open MPI on one machine: as root if need be, with more ranks than cores, and through shared memory alone.
LOCAL_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_orte_execute_quiet": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",  # these two are Open MPI 5's
    "PRTE_MCA_hwloc_default_binding_policy": "none",
    "HWLOC_COMPONENTS": "-pci,-opencl,-gl",  # a short run need not wait for a search for devices
}

MPI_DIRECTORIES = tempfile.TemporaryDirectory(prefix="vring-")

Array = NDArray[Any]
Keys = Mapping[str, Any]


def environment(threads: int = 1, **more: str) -> dict[str, str]:
    """An empty value in `more` removes that variable.

    Each launch gets a directory for Open MPI, since one that ends removes a shared one from under the others.
    """
    own = {"OMP_NUM_THREADS": str(threads), "OMPI_MCA_orte_tmpdir_base": tempfile.mkdtemp(dir=MPI_DIRECTORIES.name)}
    return {name: text for name, text in {**LOCAL_MPI, **os.environ, **own, **more}.items() if more.get(name) != ""}


def launcher(ranks: int) -> list[str]:
    return ["mpirun", "-n", str(ranks)] if ranks > 1 else []


def assignments(keys: Keys) -> list[str]:
    """None removes a key."""
    texts = {key: "" if value is None else json.dumps(value, default=str) for key, value in keys.items()}
    return [f"{key}={'inf' if text == 'Infinity' else text}" for key, text in texts.items()]


def vring_command(
    case: Path, output: Path, keys: Keys, ranks: int = 1, options: Sequence[str] = (), program: Path = BUILD / "vring"
) -> list[str]:
    overrides = [word for assignment in assignments(keys) for word in ("--set", assignment)]
    return [*launcher(ranks), str(program), str(case), "--output", str(output), *overrides, *options]


def output_of(command: Sequence[str], threads: int = 1, **variables: str) -> str:
    done = subprocess.run(
        command, env=environment(threads, **variables), stdin=subprocess.DEVNULL, capture_output=True, text=True
    )
    if done.returncode != 0:
        raise RuntimeError(f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout


class Result:
    """An output directory."""

    def __init__(self, directory: Path) -> None:
        self.directory = directory

    @property
    def summary(self) -> Any:
        return json.loads((self.directory / "summary.json").read_text())

    @property
    def stepping_seconds(self) -> float:
        spent = self.summary["seconds"]
        return float(spent["total"] - spent["setup"] - spent["output"])

    @property
    def seconds_in_steps(self) -> float:
        """Without the diagnostics too."""
        return self.stepping_seconds - float(self.summary["seconds"]["diagnostics"])

    @property
    def snapshots(self) -> list[Path]:
        return sorted(self.directory.glob("snapshot_*.h5"))

    def table(self, name: str = "diagnostics.csv") -> dict[str, Array]:
        header, *rows = (self.directory / name).read_text().splitlines()
        return dict(zip(header.split(","), np.loadtxt(rows, delimiter=",", ndmin=2).T))

    def __getitem__(self, column: str) -> Array:
        return self.table()[column]

    def at(self, column: str, time: float) -> float:
        return float(np.interp(time, self["time"], self[column]))

    def dataset(self, name: str, index: int = -1) -> Array:
        with h5py.File(self.snapshots[index], "r") as file:
            return np.asarray(file[name])


def run(case: str | Path, name: str, keys: Keys, ranks: int = 1, threads: int = 1) -> Result:
    """Runs an input into the benchmarks' own directory, and passes on its warnings."""
    output = RESULTS / name
    shutil.rmtree(output, ignore_errors=True)
    output_of(vring_command(INPUTS / case, output, keys, ranks), threads)
    for warning in Result(output).summary.get("warnings", []):
        print(f"{name}: warning: {warning}", file=sys.stderr)
    return Result(output)


class Study:
    """The directory of one."""

    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self.runs = self.table("study.csv")

    def table(self, name: str) -> list[dict[str, str]]:
        with (self.directory / name).open(newline="") as file:
            return list(csv.DictReader(file))

    def estimates(self, column: str) -> list[dict[str, str]]:
        return [row for row in self.table("convergence.csv") if row["column"] == column]

    def result(self, run: Mapping[str, str]) -> Result:
        return Result(self.directory / run["directory"])


def study(case: Path, directory: Path, keys: Keys, *words: str) -> Study:
    """A fresh one, with a run on each core."""
    shutil.rmtree(directory, ignore_errors=True)
    command = [sys.executable, str(BUILD / "vring-study"), *vring_command(case, directory, keys)[1:]]
    output_of([*command, "--jobs", str(os.cpu_count()), "--no-plots", *words])
    return Study(directory)


def write_file(name: str, content: bytes) -> Path:
    RESULTS.mkdir(parents=True, exist_ok=True)
    (RESULTS / name).write_bytes(content)
    return RESULTS / name


def run_all(cases: Sequence[tuple[str | Path, str, Keys]]) -> list[Result]:
    """Each on one core, as many at once as there are cores. List the longest first."""
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(lambda arguments: run(*arguments), cases))


def bench_sum(
    shape: str, count: float, keys: Keys, quantity: str = "velocity", repeats: int = 2, ranks: int = 1, **variables: str
) -> Any:
    program = BUILD / "benchmarks" / "bench_sum"
    command = [*launcher(ranks), str(program), shape, str(count), quantity, str(repeats), *assignments(keys)]
    return json.loads(output_of(command, 1, **variables))


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown, a row at a time as the rows come."""
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}", flush=True)
    for row in rows:
        print(
            "| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row) + " |",
            flush=True,
        )


def run_parts(
    description: str | None, parts: Mapping[str, Callable[[], object]], default: Sequence[str] | None = None
) -> None:
    """The command line of a driver that has several parts. A part that returns False has missed its check."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "parts",
        nargs="*",
        metavar="PART",
        help=f"any of {', '.join(parts)}; by default {', '.join(default or ['all'])}",
    )
    chosen = parser.parse_args().parts or default or list(parts)
    for name in set(chosen) - set(parts):
        parser.error(f"there is no part {name}; choose from {', '.join(parts)}")
    missed = [name for name in chosen if parts[name]() is False]
    if missed:
        sys.exit(f"\nOutside the stated bounds: {', '.join(missed)}")
