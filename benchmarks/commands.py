"""The time and peak memory of a whole command."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

COMMAND = str(Path(sys.executable).with_name("rlnc-multicast"))
# A process inherits its parent's peak memory, so a small one starts each command.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def measure_in(
    folder: Path, command: list[str], environment: dict[str, str]
) -> tuple[float, float]:
    """Wall seconds, start-up included, and the largest process's peak MB."""
    launch = [sys.executable, "-S", "-c", _LAUNCHER, *command]
    done = subprocess.run(launch, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    seconds, kilobytes = map(float, done.stdout.split())
    return seconds, kilobytes / 1024


def measure(command: list[str], config: str = "", compiled: bool = True) -> tuple[float, float]:
    """The same in a new folder."""
    with tempfile.TemporaryDirectory() as folder:
        if config:
            Path(folder, "config.yaml").write_text(config)
        environment = os.environ | ({} if compiled else {"NUMBA_CACHE_DIR": folder})
        return measure_in(Path(folder), command, environment)


def cells(seconds: float, megabytes: float) -> tuple[str, str]:
    return f"{seconds:.1f} s", f"{megabytes:.0f} MB"
