"""Files that are fit to pass on: whole, and with no trace of where they were made."""
from __future__ import annotations

import os
import re
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any, Iterator

from .runs import Run

FILE_KEY = re.compile(r'^(file = ")/(?:[^"\\\n]|\\.)*/', re.MULTILINE)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a name to write to. `path` is left as it was unless that succeeds."""
    partial = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def named_files(value: Any) -> list[str]:
    if isinstance(value, dict):
        return [name for key, item in value.items() for name in ([str(item)] if key == "file" else named_files(item))]
    return [name for item in value for name in named_files(item)] if isinstance(value, list) else []


def without_directories(run: Run, text: str) -> str:
    """The case names its files by absolute paths, and so may the messages in a summary."""
    paths = [*named_files(run.case), run.summary.get("input", ""), str(run.directory.resolve() / "input.toml")]
    directories = {f"{parent}/" for path in paths if path.startswith("/") for parent in PurePosixPath(path).parents}
    longest_first = sorted((re.escape(name) for name in directories - {"//"}), key=len, reverse=True)
    text = FILE_KEY.sub(r"\1", text)
    return re.sub(rf"(?<![^\s\"'`(=])(?:{'|'.join(longest_first)})", "", text)
