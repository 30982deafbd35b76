"""Keep a run's output short enough to read. Snakemake's log file still gets everything."""

import logging
import math
import time
from threading import Event

from .undocumented import ROUTINE_MESSAGES

# Set on Ctrl-C. Snakemake would go on to report every job that was stopped as a failure.
INTERRUPTED = Event()

# What failed jobs have said. Snakemake would repeat it inside a traceback of our rules.
FAILURES: list[str] = []

# These names, and the fields of a progress record, are those of Snakemake's logger plugins.
_ROUTINE_EVENTS = {"job_info", "job_started", "job_finished", "group_info"}
_SECONDS_BETWEEN_PROGRESS = 2.0


class _Brief(logging.Filter):
    def __init__(self) -> None:
        super().__init__()
        self._last_progress = -math.inf

    def filter(self, record: logging.LogRecord) -> bool:
        if INTERRUPTED.is_set():
            return False
        event = str(getattr(record, "event", ""))
        text = str(record.msg)
        if text not in FAILURES and any(event == "job_error" or f in text for f in FAILURES):
            return False
        if event != "progress":
            return not (event in _ROUTINE_EVENTS or text.startswith(ROUTINE_MESSAGES))
        due = time.monotonic() - self._last_progress >= _SECONDS_BETWEEN_PROGRESS
        if due:
            self._last_progress = time.monotonic()
        return due or vars(record)["done"] == vars(record)["total"]


def keep_brief(logger: logging.Logger) -> None:
    """Show a line of progress now and then in place of ten lines a job, unless --verbose."""
    if logger.isEnabledFor(logging.DEBUG):
        return
    for handler in logger.handlers:
        to_a_file = isinstance(handler, logging.FileHandler)
        if isinstance(handler, logging.StreamHandler) and not to_a_file:
            handler.addFilter(_Brief())
