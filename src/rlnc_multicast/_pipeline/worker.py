"""A worker process: requests arrive on standard input, and answers leave on standard output."""

import os
import pickle
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from typing import NoReturn

from .._errors import InputError
from . import jobs


def serve() -> NoReturn:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # whatever a library prints is no answer
    requests: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=[requests], daemon=True).start()
    while True:
        pickle.dump(_call(*pickle.loads(requests.get())), answers)
        answers.flush()


def _listen(requests: SimpleQueue[bytes]) -> NoReturn:
    """The input ends when Snakemake does, however it does, and then so must a job in hand."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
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
