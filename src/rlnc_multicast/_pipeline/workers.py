"""Run jobs in long-lived worker processes, one for each core in use.

Most jobs take far less time than importing Numba or Matplotlib, so a fresh process for each would
spend the run starting up. Threads would share one interpreter and Matplotlib's global state.

A ProcessPoolExecutor fails all its jobs when one process dies, and gives its processes neither an
environment of their own nor protection from a `signal.py` in the working folder.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from queue import Empty, LifoQueue
from typing import NoReturn

import psutil

from .._errors import InputError

# Searched in this order, because `results` imports pandas, which the other jobs do not need.
_JOB_MODULES = ("simulator", "jobs", "results")
_SECONDS_BETWEEN_CHECKS = 0.2
# One thread each keeps sums in one order, whatever the cores.
_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    "MPLBACKEND": "agg",
}
# Ctrl-C then stops an import, or even a compiled kernel, at once and with no traceback.
_PROGRAM = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_DFL); "
    f"from {__name__} import serve; serve(int(sys.argv[1]))"
)

Process = subprocess.Popen[bytes]


class JobError(Exception):
    """A short account of a failed job. The traceback is in its log."""


class Workers:
    """Processes start on demand, so Snakemake's --cores decides how many there are."""

    def __init__(self) -> None:
        self._idle: LifoQueue[Process] = LifoQueue()
        atexit.register(self.close)

    def run(self, job: str, log: str, arguments: dict[str, object]) -> str | None:
        """Call the function `job` in a worker, and return its message for the user."""
        request, process = pickle.dumps((job, log, arguments)), self._take()
        assert process.stdin
        assert process.stdout
        try:
            process.stdin.write(request)
            process.stdin.flush()
            failed, message = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            _dismiss(process)
            raise JobError(
                "A worker was interrupted or ran out of memory. Run again to resume."
            ) from None
        self._idle.put(process)
        if failed:
            raise JobError(message)
        return message and str(message)

    def close(self) -> None:
        while not self._idle.empty():
            _dismiss(self._idle.get())

    def _take(self) -> Process:
        with suppress(Empty):
            while (process := self._idle.get_nowait()).poll() is not None:
                _dismiss(process)
            return process
        imports = (path for path in sys.path if Path(path).absolute() != Path.cwd())
        return subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ENVIRONMENT | {"PYTHONPATH": os.pathsep.join(imports)},
        )


def _dismiss(process: Process) -> None:
    with suppress(OSError), process:  # closes its pipes, and waits
        process.kill()


WORKERS = Workers()


def serve(snakemake_pid: int) -> None:
    """Be a worker: read requests from standard input, and answer on standard output."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # whatever a library prints is no answer
    threading.Thread(target=_end_with, args=[snakemake_pid], daemon=True).start()
    with suppress(EOFError):
        while True:
            pickle.dump(_call(*pickle.load(sys.stdin.buffer)), answers)
            answers.flush()


def _end_with(pid: int) -> NoReturn:
    """End this worker and its job when Snakemake ends, even if Snakemake is killed.

    Waiting for the end of standard input would tell too. But on Windows, a thread that blocks on
    it hangs another that loads SciPy's DLLs (NumPy's issue 24290).
    """
    with suppress(psutil.NoSuchProcess):
        while psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
            time.sleep(_SECONDS_BETWEEN_CHECKS)
    os._exit(0)


def _find(job: str) -> Callable[..., str | None]:
    modules = (import_module(f".{name}", __package__) for name in _JOB_MODULES)
    function: Callable[..., str | None] = next(getattr(m, job) for m in modules if hasattr(m, job))
    return function


def _call(job: str, log: str, arguments: dict[str, object]) -> tuple[bool, str | None]:
    try:
        message = _find(job)(**arguments)
        failed, details = False, message or "Done."
    except InputError as error:
        failed, message, details = True, str(error), str(error)
    except Exception as error:
        failed, message, details = True, f"{error}. Details: {log}", traceback.format_exc()
    with suppress(OSError):  # a full disk must not hide the message
        Path(log).write_text(f"{details}\n", encoding="utf-8")
    return failed, message
