"""From a git URL to a Debian package and an installation, both of which must work with the checkout gone."""
import os
import shutil
import subprocess

import pytest

from harness import ROOT, output_of


def run_and_plot(prefix, output):
    output_of(
        [
            "mpirun",
            "-n",
            "2",
            f"{prefix}/bin/vring",
            f"{prefix}/share/vring/inputs/merger.toml",
            "--output",
            str(output),
        ]
    )
    assert "sections.png" in output_of([f"{prefix}/bin/vring-plot", str(output)])


def test_installed_copies_outlive_the_checkout(tmp_path):
    clone = tmp_path / "clone"
    output_of(["git", "clone", "-q", ROOT.as_uri(), str(clone)])
    output_of(["cmake", "-S", str(clone), "-B", f"{clone}/build", "-DVRING_TESTS=OFF"])
    output_of(["cmake", "--build", f"{clone}/build", "--parallel", "2"])
    output_of(["cmake", "--install", f"{clone}/build", "--prefix", f"{tmp_path}/prefix"])
    subprocess.run(["cpack", "-B", tmp_path], cwd=clone / "build", check=True, capture_output=True)
    shutil.rmtree(clone)
    run_and_plot(tmp_path / "prefix", tmp_path / "from-git")

    package = str(next(tmp_path.glob("vring_*.deb")))
    depends = output_of(["dpkg-deb", "--field", package, "Depends"])
    assert all(
        name in depends for name in ("libpetsc", "libhdf5-openmpi", "libfftw3-mpi", "openmpi-bin", "python3-h5py")
    )
    if os.geteuid() != 0 or shutil.which("vring"):
        pytest.skip("installing the package needs root, and no vring that it would replace")
    output_of(["dpkg", "--install", package])
    try:
        run_and_plot("/usr", tmp_path / "from-package")
    finally:
        output_of(["dpkg", "--purge", "vring"])
