"""The kernels against galois, on the same matrices and erasures."""

import galois
import numba
import numpy as np
import pytest

from rlnc_multicast._model import NON_SYSTEMATIC, SYSTEMATIC
from rlnc_multicast._simulation.field import field_tables
from rlnc_multicast._simulation.lanes import splat, store
from rlnc_multicast._simulation.streams import DIGIT_WORDS, binary_digits, draw_losses
from rlnc_multicast._simulation.trials import run_trials
from tests.curves import curve_of
from tests.oracles import twin

SEED = 7
CODES = [NON_SYSTEMATIC, SYSTEMATIC]


def kernel_needs(curve, trial, N):
    waiting = run_trials(curve, SEED, range(trial, trial + 1), last_N=N).waiting
    return curve.K + len(waiting) if curve.K + len(waiting) <= N else None


@pytest.mark.parametrize("code", CODES)
@pytest.mark.parametrize(
    ("q", "K", "epsilons", "N", "trials"),
    [
        (2, 1, (0.5,), 4, range(40)),
        (2, 5, (0.0, 0.3, 0.1), 12, range(490, 560)),
        (2, 70, (0.05, 0.1), 84, range(12)),
        (3, 4, (0.2, 0.4), 10, range(30)),
        (4, 3, tuple(n / 25 for n in range(11)), 9, range(15)),
        (4, 2, (0.97,), 140, range(25)),  # some trials must widen their first guess
        (9, 5, (0.3, 0.5), 14, range(10)),
        (32, 6, (0.4,), 12, range(20)),
        (256, 20, (0.1, 0.3), 34, range(20)),
        (256, 70, (0.2, 0.1), 92, range(4)),
        (257, 34, (0.3,), 54, range(3)),
        (512, 5, (0.3, 0.3), 10, range(12)),
        (65521, 4, (0.3, 0.2), 8, range(12)),
        (65536, 6, (0.4,), 12, range(10**12, 10**12 + 12)),
    ],
)
def test_each_trial_ends_when_galois_says(code, q, K, epsilons, N, trials):
    curve = curve_of(code, q, K, len(epsilons), epsilons)
    expected = [twin.packets_needed(*twin.draws(curve, SEED, trial, N)) for trial in trials]
    assert [kernel_needs(curve, trial, N) for trial in trials] == expected
    assert len(set(expected)) > 1


@pytest.mark.parametrize("code", CODES)
@pytest.mark.parametrize("q", [2, 3, 256])
def test_a_payload_comes_back_exactly_when_the_kernel_says(code, q):
    curve, outcomes = curve_of(code, q, K=4, L=1, epsilon=0.25), set()
    for trial in range(15):
        G, (received,) = twin.draws(curve, SEED, trial, 9)
        payload = type(G).Random((16, curve.K), seed=trial)
        packets = np.add.reduce(payload[:, :, None] * G, axis=1)
        for N in range(curve.K, 10):
            held = np.flatnonzero(received[:N])
            equations = np.vstack([G[:, held], packets[:, held]]).T
            solved = equations.row_reduce(ncols=curve.K)[: curve.K, curve.K :] if len(held) else G
            decoded = np.array_equal(solved.T, payload)
            assert decoded == (kernel_needs(curve, trial, N) is not None)
            outcomes.add(decoded)
    assert outcomes == {True, False}


@pytest.mark.parametrize("q", [3, 4, 27, 256])
def test_tables_multiply_as_galois_does(q):
    field, elements = field_tables(q), galois.GF(q, compile="python-calculate").elements
    products = field.exp[field.log[:, None] + field.log]
    assert np.array_equal(products, np.multiply.outer(elements, elements))


@pytest.mark.parametrize("epsilon", [0.0, 0.1, 1e-4, 1 - 2**-53, 5e-324])
def test_every_binary_digit_of_epsilon_is_kept(epsilon):
    digits = int.from_bytes(binary_digits([epsilon]).astype(">u8").tobytes(), "big")
    numerator, denominator = epsilon.as_integer_ratio()
    assert digits * denominator == numerator << 64 * DIGIT_WORDS


def test_an_erasure_is_settled_by_digits_past_the_first_word():
    @numba.njit
    def losses(state, digits, lost):
        stream = splat(state[0]), splat(state[1]), splat(state[2]), splat(state[3])
        store(lost, 0, draw_losses(stream, digits, 0)[1])

    generator = np.random.SFC64(1)
    state = generator.state["state"]["state"]
    first_position = int("".join(str(word & 1) for word in generator.random_raw(128)), 2)
    for threshold, expected in ((first_position + 1, 1), (first_position - 1, 0)):
        digits, lost = np.zeros((DIGIT_WORDS, 8), np.uint64), np.zeros(8, np.uint64)
        digits[0], digits[1] = divmod(threshold, 2**64)
        losses(state, digits, lost)
        assert lost[0] & 1 == expected
