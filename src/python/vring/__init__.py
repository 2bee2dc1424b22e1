"""vring, a parallel vortex solver.

`Run` sets up and steers a run, `velocity` sums a field for your own arrays, and `open` reads what a run wrote.
The first two start MPI when they are first used; `open` never does.
"""
from .errors import InputError, RunError, RunWarning
from .result import Result, Snapshot, open
from .run import Run
from .sums import velocity

__all__ = ["InputError", "Result", "Run", "RunError", "RunWarning", "Snapshot", "open", "velocity"]
