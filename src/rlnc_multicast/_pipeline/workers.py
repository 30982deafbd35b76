"""Run jobs in long-lived worker processes, one for each core in use.

Most jobs take far less time than importing Numba or Matplotlib, so a fresh process for each would
spend the run starting up. Threads would share one interpreter and Matplotlib's global state.
"""

import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from .._errors import InputError

# One thread each keeps sums in one order, whatever the cores.
_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    "MPLBACKEND": "agg",
}


class JobError(Exception):
    """A short account of a failed job. The traceback is in its log."""


class Workers:
    def __init__(self) -> None:
        os.environ.update(_ENVIRONMENT)  # for the workers to inherit
        # Processes start on demand, so Snakemake's --cores decides how many there are.
        self._pool = ProcessPoolExecutor(1024, multiprocessing.get_context("spawn"), _prepare)

    def run(self, job: str, log: str, arguments: dict[str, object]) -> str | None:
        """Call a function of `jobs`, and return its message for the user."""
        try:
            failed, message = self._pool.submit(_call, job, log, arguments).result()
        except BrokenProcessPool:
            raise JobError(
                "A worker was interrupted or ran out of memory. Run again to resume."
            ) from None
        if failed:
            raise JobError(message)
        return message


def _prepare() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C stops even a compiled kernel
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _find(job: str) -> Callable[..., str | None]:
    """`results` brings pandas, which the jobs that fill the cache have no need to wait for."""
    found = getattr(import_module(".jobs", __package__), job, None)
    return found or getattr(import_module(".results", __package__), job)  # type: ignore[no-any-return]


def _call(job: str, log: str, arguments: dict[str, object]) -> tuple[bool, str | None]:
    try:
        message: str | None = _find(job)(**arguments)
        failed, details = False, message or "Done."
    except InputError as error:
        failed, message, details = True, str(error), str(error)
    except Exception as error:
        failed, message, details = True, f"{error}. Details: {log}", traceback.format_exc()
    with suppress(OSError):  # a full disk must not hide the message
        Path(log).write_text(f"{details}\n", encoding="utf-8")
    return failed, message
