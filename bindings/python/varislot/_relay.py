"""Runs a job on a thread of its own, and brings its progress to the calling thread.

Python raises KeyboardInterrupt in the main thread, at any line. In a callback from C it would be printed and lost,
so the calling thread never enters the library.
"""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Optional, TypeVar

Progress = Callable[[str, int, int], Optional[bool]]
"""Gets the stage with its finished and total steps, and returns False to cancel."""

_Outcome = TypeVar("_Outcome")
# On Windows, Ctrl-C does not end a wait.
_LONGEST_WAIT_SECONDS = 0.05


class Relay:
    """Serves one job."""

    def __init__(self, progress: Progress | None) -> None:
        self._progress = progress
        self._steps: queue.SimpleQueue[tuple[str, int, int] | None] = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[bool] = queue.SimpleQueue()
        self._abandoned = threading.Event()

    def run(self, job: Callable[[], _Outcome]) -> _Outcome:
        """An exception on this thread cancels the job, and is raised when that has ended."""
        outcome: Future[_Outcome] = Future()
        worker = threading.Thread(target=self._work, args=(job, outcome), name="varislot")
        try:
            worker.start()
            self._answer_until_done()
        finally:
            self._abandoned.set()
            self._answers.put(False)
            if worker.is_alive():
                worker.join()
        return outcome.result()

    def may_go_on(self, stage: str, done: int, total: int) -> bool:
        """For the job's thread."""
        if self._abandoned.is_set():
            return False
        self._steps.put((stage, done, total))
        return self._answers.get()

    def _work(self, job: Callable[[], _Outcome], outcome: Future[_Outcome]) -> None:
        try:
            outcome.set_result(job())
        except BaseException as error:
            outcome.set_exception(error)
        self._steps.put(None)

    def _answer_until_done(self) -> None:
        while True:
            try:
                step = self._steps.get(timeout=_LONGEST_WAIT_SECONDS)
            except queue.Empty:
                continue
            if step is None:
                return
            self._answers.put(self._progress is None or self._progress(*step) is not False)
