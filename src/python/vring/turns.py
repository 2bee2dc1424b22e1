"""Threads take turns in the library, since MPI, PETSc and FFTW's planner may be in only one at a time.

A call that is back in Python, for a callback, lends its turn to other threads. It goes on only when their calls have
ended, so the library sees what it would if the callback had made them itself.
"""
from __future__ import annotations

import os
import threading
import time
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Iterator

from .errors import RunError

# A callback may be waiting for the very thread that waits for it, and nothing tells that from a slow one.
PATIENCE_SECONDS = 10


@dataclass(eq=False)
class Turn:
    run: object = None
    until_idle: bool = False  # it needs no other call on the run to be under way, even between steps
    thread: int = field(default_factory=threading.get_ident)
    lent_at: float | None = None
    is_between_steps: bool = False


class Turns:
    def __init__(self) -> None:
        self.changed = threading.Condition()
        self.calls: list[Turn] = []  # under way, the innermost last
        self.waiting: list[Turn] = []  # in the order in which they came

    @contextmanager
    def take(self, run: object = None, until_idle: bool = False) -> Iterator[None]:
        """With a `run`, it also waits until that is in no step."""
        turn = Turn(run, until_idle)
        try:
            self._begin(turn)
            yield
        finally:
            self._end(turn)

    @contextmanager
    def lend(self, is_between_steps: bool = False) -> Iterator[None]:
        turn = self.calls[-1]
        try:
            with self.changed:
                turn.lent_at, turn.is_between_steps = time.monotonic(), is_between_steps
                self.changed.notify_all()
            yield
        finally:
            self._reclaim(turn)

    def let_others_in(self) -> None:
        """Between two steps."""
        if self.waiting:
            with self.lend(is_between_steps=True):
                pass

    def begin_fork(self) -> None:
        self._begin(Turn())

    def end_fork(self) -> None:
        if self._is_held_here():
            self._end(self.calls[-1])

    def start_child(self) -> None:
        self.changed, self.waiting = threading.Condition(), []
        self.end_fork()

    def _begin(self, turn: Turn) -> None:
        with self.changed:
            if not self._is_held_here() or self._obstacle(turn):
                self._wait(turn)
            self.calls.append(turn)

    def _end(self, turn: Turn) -> None:
        with self.changed:
            if turn in self.calls:
                self.calls.remove(turn)
            self.changed.notify_all()

    def _reclaim(self, turn: Turn) -> None:
        """The library goes on after this, so even an interrupt must wait until it is done."""
        interrupt = None
        while turn.lent_at is not None:
            try:
                with self.changed:
                    self._wait(turn)
                    turn.lent_at, turn.is_between_steps = None, False
            except BaseException as error:
                interrupt = error
        if interrupt:
            raise interrupt

    def _is_held_here(self) -> bool:
        return bool(self.calls) and self.calls[-1].lent_at is None and self.calls[-1].thread == threading.get_ident()

    def _obstacle(self, turn: Turn) -> Turn | None:
        """The lent call that has the turn's run in mid-step."""
        is_in_use = False
        for call in self.calls if turn.run is not None else []:
            is_in_use |= call.run is turn.run
            if is_in_use and call.lent_at is not None:
                if turn.until_idle or not call.is_between_steps:
                    return call
                is_in_use = False
        return None

    def _may_go(self, turn: Turn) -> bool:
        if turn.lent_at is not None:
            return self.calls[-1] is turn
        return (not self.calls or self.calls[-1].lent_at is not None) and not self._obstacle(turn)

    def _wait(self, turn: Turn) -> None:
        since = time.monotonic()
        self.waiting.append(turn)
        try:
            while next(filter(self._may_go, self.waiting), None) is not turn:
                call = self._obstacle(turn) if turn.lent_at is None else None
                if call and call.thread == turn.thread:
                    raise RunError("a run cannot be used from its own callback, but for its time; see vring.velocity")
                waited = time.monotonic() - max(since, call.lent_at or 0) if call else 0
                if call and not call.is_between_steps and waited > PATIENCE_SECONDS:
                    raise RunError(
                        f"this run has been in its own callback for {PATIENCE_SECONDS} s, and cannot be used there, "
                        "from any thread, but for its time; read it between steps, or see vring.velocity"
                    )
                self.changed.wait(PATIENCE_SECONDS / 10)
        finally:
            self.waiting.remove(turn)
            self.changed.notify_all()


TURNS = Turns()
# A child has no other threads, so none of them may be in the middle of the library's work.
os.register_at_fork(before=TURNS.begin_fork, after_in_parent=TURNS.end_fork, after_in_child=TURNS.start_child)
