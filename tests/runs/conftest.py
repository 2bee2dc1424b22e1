import subprocess

import pytest

from harness import BUILD, INPUTS, Result, environment, vring_command


class Vring:
    """Runs the program in a test's own directory."""

    def __init__(self, directory):
        self.directory = directory
        self.program = BUILD / "vring"
        self.runs = 0

    def command(self, case, keys=None, ranks=1, options=(), output=None):
        self.runs += 1
        self.output = self.directory / (output or f"run{self.runs}")
        return vring_command(INPUTS / case, self.output, keys or {}, ranks, options, self.program)

    def attempt(self, *arguments, threads=1, variables=None, **named):
        return subprocess.run(
            self.command(*arguments, **named),
            env=environment(threads, **(variables or {})),
            cwd=self.directory,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=500,
        )

    def __call__(self, *arguments, **named):
        done = self.attempt(*arguments, **named)
        assert done.returncode == 0, done.stderr
        result = Result(self.output)
        result.log = done.stdout
        return result

    def error(self, *arguments, status=2, **named):
        """The one message of a run that must end with this status."""
        done = self.attempt(*arguments, **named)
        assert done.returncode == status, done.stderr
        assert done.stderr.count("vring: error:") == 1, done.stderr
        return done.stderr

    def start(self, *arguments, **named):
        return subprocess.Popen(
            self.command(*arguments, **named),
            env=environment(),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def write(self, name, content):
        path = self.directory / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path


@pytest.fixture
def vring(tmp_path):
    return Vring(tmp_path)
