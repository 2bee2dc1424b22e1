"""The Python module's cost beside the C call, and that of drawing a large run."""
from __future__ import annotations

import os
import subprocess
import sys
import time

from harness import BUILD, RESULTS, output_of, print_table, run

# In a process of its own, which starts MPI. The C call goes straight to the library, with arrays that are ready.
VELOCITY = """
import time, numpy as np, vring, vring.sums
from vring.library import call
x, alpha = np.random.default_rng(1).random((2, 10**6, 3))
u, least = vring.velocity(x, alpha, x, delta=0.005, tolerance=1e-4), [np.inf, np.inf]
text = "elements = 'filaments'\\nkernel = {type = 'gaussian', delta = 0.005}\\nvelocity.tolerance = 1e-4"
own = vring.sums.Summation(text, call("host_self"))
arrays = len(x), x.ctypes.data, alpha.ctypes.data, len(x), x.ctypes.data, u.ctypes.data
ways = (lambda: call("velocity_evaluate", own.handle, *arrays),
        lambda: vring.velocity(x, alpha, x, delta=0.005, tolerance=1e-4))
for turn in range(8):
    start = time.process_time()
    ways[turn % 2]()
    least[turn % 2] = min(least[turn % 2], time.process_time() - start)
print(*least)
"""


def velocity() -> bool:
    plain, wrapped = map(float, output_of([sys.executable, "-c", VELOCITY], PYTHONPATH=str(BUILD / "python")).split())
    print_table(
        "A million points at 1e-4, on one core",
        ["seconds for vring_velocity_evaluate", "for vring.velocity", "added"],
        [[plain, wrapped, f"{wrapped / plain - 1:+.1%}"]],
    )
    return wrapped < 1.05 * plain


def drawing() -> bool:
    """Makes the run only if it is not there."""
    directory = RESULTS / "drawn"
    if not (directory / "summary.json").exists():
        run("taylor-green-re1600.toml", directory.name, {}, ranks=2)
    start = time.monotonic()
    process = subprocess.Popen([str(BUILD / "vring-plot"), str(directory)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds, memory = time.monotonic() - start, 1024 * usage.ru_maxrss
    size = (directory / "plots" / "report.html").stat().st_size
    print_table(
        "vring-plot on Taylor-Green at 128^3", ["seconds", "GB", "MB of report"], [[seconds, memory / 1e9, size / 1e6]]
    )
    return status == 0 and seconds < 60 and memory < 2e9 and size < 20e6
