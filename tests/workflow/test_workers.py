"""The processes that do the jobs."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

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
