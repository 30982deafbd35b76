"""Keep a run's output short enough to read. Snakemake's log file still gets everything."""

import logging
import math
import time

_ROUTINE_EVENTS = {"job_info", "job_started", "job_finished", "group_info"}
_ROUTINE_MESSAGES = ("Select jobs to execute", "Job rate limit reached")
_SECONDS_BETWEEN_PROGRESS = 2.0


class _Brief(logging.Filter):
    def __init__(self) -> None:
        super().__init__()
        self._last_progress = -math.inf

    def filter(self, record: logging.LogRecord) -> bool:
        event = str(getattr(record, "event", ""))
        if event != "progress":
            return not (event in _ROUTINE_EVENTS or str(record.msg).startswith(_ROUTINE_MESSAGES))
        due = time.monotonic() - self._last_progress >= _SECONDS_BETWEEN_PROGRESS
        if due:
            self._last_progress = time.monotonic()
        return due or vars(record)["done"] == vars(record)["total"]


def keep_brief(logger: logging.Logger) -> None:
    """Show a line of progress now and then in place of ten lines a job, unless --verbose."""
    if not logger.isEnabledFor(logging.DEBUG):
        for handler in logger.handlers:
            if handler.name == "DefaultStreamHandler":
                handler.addFilter(_Brief())
