"""Hold the kernels to the twin, trial by trial."""

from dataclasses import replace

import numpy as np

from rlnc_multicast._config.codes import read_codes
from rlnc_multicast._model import MDS
from rlnc_multicast._simulation.trials import run_trials
from tests.curves import curve_of
from tests.oracles import twin

SEED = 7


def own_curve(function, q, K, L, epsilon, burst=None, coverage=1.0, relays=None, **params):
    (code,) = read_codes({"matrix": {"function": function, "params": params}, "K": K, "q": q})
    return replace(curve_of(MDS, None, K, L, epsilon, burst, coverage, relays), code=code)


def kernel_needs(curve, trial, N):
    waiting = run_trials(curve, SEED, range(trial, trial + 1), last_N=N).waiting
    return curve.K + len(waiting) if curve.K + len(waiting) <= N else None


def check_against_the_twin(curve, N, trials):
    expected = [twin.packets_needed(curve, SEED, trial, N) for trial in trials]
    assert [kernel_needs(curve, trial, N) for trial in trials] == expected
    assert len(set(expected)) > 1
    together = run_trials(curve, SEED, trials, last_N=N).successes(N - curve.K)
    assert together == [sum((n or N + 1) <= M for n in expected) for M in range(curve.K, N + 1)]


def check_payloads(curve, last_N, trials):
    """The one user gets the payload back exactly when the kernel says so."""
    K, outcomes = curve.K, set()
    for trial in trials:
        payload = twin.field(curve.q).Random((16, K), seed=trial)
        packets, (received,) = twin.transmit(curve, SEED, trial, last_N, payload)
        for N in range(K, last_N + 1):
            held = packets[:, np.flatnonzero(received[:N])].T
            decoded = len(held) >= K and np.array_equal(held.row_reduce(ncols=K)[:K, K:].T, payload)
            assert decoded == (kernel_needs(curve, trial, N) is not None)
            outcomes.add(decoded)
    assert outcomes == {True, False}
