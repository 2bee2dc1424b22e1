"""From a git URL to an installation, a Debian package and a wheel, which must work with the checkout gone."""
import os
import re
import shutil
import subprocess
import sys

import pytest

from harness import ROOT, environment, output_of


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


def run_readme_example(python, directory, **variables):
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    done = subprocess.run(
        [python, "-c", example + "print(vring.__file__)"],
        cwd=directory,
        env=environment(**variables),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and done.stdout.startswith("0.32"), done.stderr
    return done.stdout.split()[-1]


def test_pip_installs_from_git_and_from_the_wheel_that_it_built(tmp_path):
    """The commit in the URL has pip keep the wheel. The system's packages stand in for an index."""
    commit = output_of(["git", "-C", str(ROOT), "rev-parse", "HEAD"]).strip()
    source = f"git+{ROOT.as_uri()}@{commit}"
    for name in ("from-git", "from-wheel"):
        place = tmp_path / name
        output_of([sys.executable, "-m", "venv", "--system-site-packages", str(place)])
        offline = "--no-index", "--no-build-isolation"
        output_of([f"{place}/bin/pip", "install", *offline, "--cache-dir", f"{tmp_path}/cache", source])
        assert run_readme_example(f"{place}/bin/python", tmp_path).startswith(str(place))
        assert "scene.png" in output_of([f"{place}/bin/vring-plot", f"{tmp_path}/out/ring"])
        source = str(next((tmp_path / "cache").rglob("vring-*.whl")))


def test_an_editable_installation_finds_its_library(tmp_path):
    clone, place = tmp_path / "clone", tmp_path / "environment"
    output_of(["git", "clone", "-q", ROOT.as_uri(), str(clone)])
    output_of([sys.executable, "-m", "venv", "--system-site-packages", str(place)])
    output_of([f"{place}/bin/pip", "install", "--no-index", "--no-build-isolation", "-e", str(clone)])
    assert run_readme_example(f"{place}/bin/python", tmp_path).startswith(str(clone))
    assert not output_of(["git", "-C", str(clone), "status", "--porcelain"])


def test_installed_copies_outlive_the_checkout(tmp_path):
    clone = tmp_path / "clone"
    output_of(["git", "clone", "-q", ROOT.as_uri(), str(clone)])
    output_of(["cmake", "-S", str(clone), "-B", f"{clone}/build", "-DVRING_TESTS=OFF"])
    output_of(["cmake", "--build", f"{clone}/build", "--parallel", "2"])
    output_of(["cmake", "--install", f"{clone}/build", "--prefix", f"{tmp_path}/prefix"])
    subprocess.run(["cpack", "-B", tmp_path], cwd=clone / "build", check=True, capture_output=True)
    shutil.rmtree(clone)
    run_and_plot(tmp_path / "prefix", tmp_path / "from-git")
    run_readme_example(sys.executable, tmp_path, PYTHONPATH=f"{tmp_path}/prefix/lib/python3/dist-packages")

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
        assert run_readme_example("/usr/bin/python3", tmp_path).startswith("/usr/lib/python3/dist-packages")
    finally:
        output_of(["dpkg", "--purge", "vring"])
