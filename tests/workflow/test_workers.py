"""The processes that do the jobs."""

import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest

from rlnc_multicast._pipeline.study import CurveFiles
from rlnc_multicast._pipeline.workers import JobError, Workers

from ..curves import curve_of


@pytest.mark.slow
def test_a_killed_worker_takes_only_its_own_job(tmp_path):
    workers, log, before = Workers(), str(tmp_path / "log"), set(psutil.Process().children())

    def stamp():
        workers.run("stamp", log, {"path": str(tmp_path / "done.stamp")})
        (tmp_path / "done.stamp").unlink()

    def started():
        return set(psutil.Process().children()) - before

    stamp()
    (victim,) = started()
    os.mkfifo(tmp_path / "pipe")  # a job waits for ever on reading it
    files = CurveFiles(curve_of("systematic", 2, 3, 1, 0.1), str(tmp_path / "pipe"), ())
    with ThreadPoolExecutor() as threads:
        arguments = {"csv": str(tmp_path / "delay.csv"), "curves": [files]}
        doomed = threads.submit(workers.run, "delay", log, arguments)
        with (tmp_path / "pipe").open("w"):  # returns once the job has it open
            stamp()
            victim.send_signal(signal.SIGKILL)
            with pytest.raises(JobError, match="ran out of memory"):
                doomed.result()
    stamp()

    (idle,) = started()
    idle.kill()
    os.waitid(os.P_PID, idle.pid, os.WEXITED | os.WNOWAIT)
    stamp()
    workers.close()
    assert not started()


@pytest.mark.slow
def test_a_numerical_warning_in_a_worker_fails_the_tests(tmp_path):
    """tests/conftest.py sets PYTHONWARNINGS, which commands and their workers inherit."""
    overflows = map(np.exp, [1000.0])  # only once the job iterates over it
    workers, arguments = Workers(), {"csv": str(tmp_path / "csv"), "curves": overflows}
    with pytest.raises(JobError, match="overflow encountered"):
        workers.run("users", str(tmp_path / "log"), arguments)
    workers.close()


# Says which threads read standard input, as its exit status.
WATCHED = """
import os, sys, threading, types
from rlnc_multicast._pipeline.workers import serve

def end(*_):
    os._exit(3 if threading.current_thread() is threading.main_thread() else 4)

sys.stdin = types.SimpleNamespace(buffer=types.SimpleNamespace(read=end, readline=end))
serve(os.getppid())
"""


@pytest.mark.slow
def test_only_the_thread_that_does_the_jobs_reads_standard_input():
    """On Windows, another thread that waited there would hang a job's imports."""
    assert subprocess.run([sys.executable, "-c", WATCHED], timeout=60).returncode == 3


@pytest.mark.slow
def test_a_job_in_hand_ends_with_snakemake(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    files = CurveFiles(curve_of("systematic", 2, 3, 1, 0.1), str(tmp_path / "pipe"), ())
    request = "delay", str(tmp_path / "log"), {"csv": str(tmp_path / "csv"), "curves": [files]}
    program = (
        "import pickle, sys; from rlnc_multicast._pipeline.workers import WORKERS; "
        "WORKERS.run(*pickle.load(sys.stdin.buffer))"
    )
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], bufsize=0, **pipes) as parent:
        parent.stdin.write(pickle.dumps(request))
        with (tmp_path / "pipe").open("w"):  # the job now waits on it
            parent.kill()
            assert parent.communicate(timeout=30)[1] == b""  # returns once the worker has gone
