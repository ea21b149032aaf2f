"""A progress bar that costs nothing until the work has gone on for a while."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

DELAY = 1.0  # seconds before the bar appears
_INTERVAL = 0.25


class Bar:
    """Drawn by a thread of its own, so that its clock runs through one long factorisation too."""

    def __init__(self, total: int, unit: str, done: int) -> None:
        self._total, self._unit, self._initial, self._done = total, unit, done, done
        self._width = 0  # of what is on the screen
        self._lock = threading.RLock()
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._animate, daemon=True)

    def __enter__(self) -> "Bar":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._finished.set()
        self._thread.join()
        self._erase()

    def advance(self) -> None:
        """Count one step."""
        self._done += 1

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Keep the bar off the screen while something else is written."""
        with self._lock:
            self._erase()
            yield

    def _animate(self) -> None:
        started = time.monotonic()
        if self._finished.wait(DELAY):
            return
        from tqdm import tqdm

        while True:
            elapsed = time.monotonic() - started
            line = tqdm.format_meter(
                self._done,
                self._total,
                elapsed,
                ncols=_columns() - 1,
                unit=self._unit,
                ascii=(sys.stderr.encoding or "").lower() != "utf-8",
                initial=self._initial,
            )
            with self._lock:
                print(f"\r{line}", end="", file=sys.stderr, flush=True)
                self._width = len(line)
            if self._finished.wait(_INTERVAL):
                return

    def _erase(self) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)
            self._width = 0


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except OSError:
        return 80
