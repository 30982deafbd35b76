"""A worker process: requests arrive on standard input, and answers leave on standard output."""

import os
import pickle
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import NoReturn

import psutil

from .._errors import InputError
from . import jobs

_SECONDS_BETWEEN_LOOKS = 0.2


def serve(snakemake_pid: int) -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # whatever a library prints is no answer
    threading.Thread(target=_end_with, args=[snakemake_pid], daemon=True).start()
    with suppress(EOFError):
        while True:
            pickle.dump(_call(*pickle.load(sys.stdin.buffer)), answers)
            answers.flush()


def _end_with(pid: int) -> NoReturn:
    """However Snakemake ends, so must a job in hand.

    Waiting for the end of standard input would tell too. But on Windows, a thread that blocks on
    it hangs another that loads SciPy's DLLs (NumPy's issue 24290).
    """
    with suppress(psutil.NoSuchProcess):
        while psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
    os._exit(0)


def _find(job: str) -> Callable[..., str | None]:
    # `results` brings pandas, which the jobs that fill the cache have no need to wait for.
    module = jobs if hasattr(jobs, job) else import_module(".results", __package__)
    function: Callable[..., str | None] = getattr(module, job)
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
