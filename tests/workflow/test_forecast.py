"""A long run says how long it will take."""

import signal

import pytest

from rlnc_multicast._pipeline.shards import forecast, shards
from rlnc_multicast._simulation.methods import seconds_per_trial

from ..curves import curve_of
from .project import Project


def test_wording():
    assert "about 100 minutes of one core, or about 25 minutes on 4." in forecast([60] * 100, 4)
    assert "about 5 minutes of one core." in forecast([300], cores=4)
    assert forecast([60] * 100, cores=64) is None
    assert forecast([], cores=1) is None


@pytest.mark.slow
def test_only_the_jobs_still_to_do_count(tmp_path):
    curves = [curve_of(code, 256, 256, 100, 0.1) for code in ("non-systematic", "systematic")]
    trials = round(600 / seconds_per_trial(curves[0]))
    a, b = (len(shards(curve, trials)) for curve in curves)
    grid = "K: 256, L: 100, q: 256, epsilon: 0.1"
    scenarios = f"{{a: {{{grid}}}, b: {{{grid}, code: systematic}}}}"
    project = Project(tmp_path, f"trials: {trials}\nscenarios: {scenarios}")
    output = project.run("--dry-run")
    assert f"The {a + b:,} simulation jobs" in output

    shard = next(word for word in output.split() if "/non-sys" in word and "seed2018_0-" in word)
    done = tmp_path / shard.rstrip(",")
    done.parent.mkdir(parents=True)
    done.touch()
    for name in ("bytes.compiled", "GF256.npz"):
        (done.parents[1] / name).touch()
    with project.start("figures/a.png") as process:
        said = next(line for line in process.stdout if "simulation jobs" in line)
        process.send_signal(signal.SIGKILL)
    assert f"The {a - 1:,} simulation jobs" in said
