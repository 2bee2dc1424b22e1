"""What vring raises."""


class InputError(ValueError):
    """A case, an array or a directory is wrong. The message names it and says why."""


class RunError(RuntimeError):
    """A run failed under way, or was used after it had failed or been closed."""


class RunWarning(UserWarning):
    """Something casts doubt on a run's result."""
