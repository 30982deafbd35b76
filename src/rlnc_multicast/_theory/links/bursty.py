"""One user on each of many bursty links: the law of (losses so far, state), a packet at a time."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from ..._model import Curve
from ..binomial import NEGLIGIBLE, Floats, Integers, log_probability
from ..rank import code_deficient, most_surplus, singular, unknowns
from .chernoff import possible_from, settled_from
from .transfer import Transfer

# A function of a user's packets beyond K, and of how many of the first K it lost.
Payoff = Callable[[Curve, Integers, Integers], Floats]

_ENTRIES_PER_BATCH = 16_000  # stays in the processor's cache
_PACKETS_BETWEEN_TRIMS = 16


class BurstyLosses:
    """Each result has a row for each distinct link and a column for each N, from those `sent`."""

    def __init__(self, curve: Curve, sent: range) -> None:
        self._curve, self._sent = curve, sent
        self._links = Transfer.of(curve.users.by_link)
        possible, settled = possible_from(curve, NEGLIGIBLE), settled_from(curve, NEGLIGIBLE)
        self._never = possible >= sent.stop
        self._undecided = np.flatnonzero(~self._never & (settled > sent.start))
        self._packets = settled[self._undecided].clip(max=sent.stop)
        spread = (settled - possible.clip(max=sent.stop))[self._undecided].clip(1, curve.K)
        self._width = spread + (0 if curve.ideal else most_surplus(curve))

    @property
    def work(self) -> Floats:
        """Roughly how many entries the recursion updates, for each link that needs it."""
        laws = 1 if self._curve.ideal else 2 if self._curve.L == 1 else 4
        return np.asarray(laws * self._packets * (self._width + 40))

    def log_enough(self, N: Integers) -> Floats:
        return self._log_enough[:, N - self._sent.start]

    def singular_by_losses(self, N: Integers) -> Floats:
        """The user gets K packets or more, and they have rank below K though all N have rank K."""
        by_code = code_deficient(self._curve, N) * np.exp(self.log_enough(N))
        return np.asarray(self._singular[:, N - self._sent.start] - by_code)

    def covariance_cap(self, N: Integers) -> Floats:
        return self._covariance_cap[:, N - self._sent.start]

    @cached_property
    def _log_enough(self) -> Floats:
        result = np.zeros((len(self._never), len(self._sent)))
        result[self._never] = -np.inf
        for rows, losses in self._after_source_packets(self._links):
            completes = losses.with_exactly_K(self._sent.stop - self._curve.K, once=True)
            later = np.hstack([losses.total[:, None], completes[:, :0:-1]]).cumsum(axis=1)[:, ::-1]
            result[rows] = log_probability(completes.cumsum(axis=1), later)[:, -len(self._sent) :]
        return result

    @cached_property
    def _singular(self) -> Floats:
        return self._mean(self._links, singular)

    @cached_property
    def _covariance_cap(self) -> Floats:
        return self._mean(self._links.either_of_two(), _cap)

    def _mean(self, links: Transfer, payoff: Payoff) -> Floats:
        """E[payoff(s, b); s ≥ 0]. The mass of b, weighted and moved up by s, seems to have
        exactly K packets just when the user has s to spare."""
        curve, result = self._curve, np.zeros((len(self._never), len(self._sent)))
        surplus = np.arange(most_surplus(curve) + 1)
        for rows, losses in self._after_source_packets(links):
            law, width = losses.mass, losses.mass.shape[2]
            weights = payoff(curve, surplus[:, None], losses.least + np.arange(width))
            losses.mass = np.zeros((*law.shape[:2], width + len(surplus)))
            for s, weight in enumerate(weights):
                losses.mass[:, :, s : s + width] += law * weight
            found = losses.with_exactly_K(self._sent.stop - curve.K, once=False)
            result[rows] = found[:, -len(self._sent) :]
        return result

    def _after_source_packets(self, links: Transfer) -> Iterator[tuple[Integers, "_Losses"]]:
        batch = self._width.cumsum() // _ENTRIES_PER_BATCH
        for number in np.unique(batch):
            rows = self._undecided[batch == number]
            losses = _Losses(links.rows(rows))
            for _ in range(self._curve.K):
                losses.send()
            yield rows, losses


def _cap(curve: Curve, surplus: Integers, source_lost: Integers) -> Floats:
    """min(1/4, (1 − q^−a) q^−s / (q − 1)) caps the covariance of two users' decoding, if they both
    lack a source packets and have s packets to spare between them."""
    q = float(curve.field_size)
    words = (1 - q ** -unknowns(curve, source_lost)) / (q - 1)
    return np.asarray(np.minimum(0.25, words * q**-surplus))


class _Losses:
    """`mass[link, state, i]` lies on `least` + i lost packets."""

    def __init__(self, links: Transfer) -> None:
        self.mass, self.least, self._sent = links.start[:, :, None], 0, 0
        self._step = np.concatenate([links.arrives, links.lost], axis=2).transpose(0, 2, 1).copy()

    @property
    def total(self) -> Floats:
        return np.asarray(self.mass.sum(axis=(1, 2)))

    def send(self) -> None:
        links, states, width = self.mass.shape
        moved = self._step @ self.mass
        self.mass = np.zeros((links, states, width + 1))
        self.mass[:, :, :-1] = moved[:, :states]
        self.mass[:, :, 1:] += moved[:, states:]
        self._sent += 1
        if self._sent % _PACKETS_BETWEEN_TRIMS == 0:
            self._trim()

    def with_exactly_K(self, columns: int, once: bool) -> Floats:
        """`[link, r]`: the mass that lies on r losses after r further packets, and so has just K.
        With `once`, it is then removed, so that each path counts when its Kth packet arrives."""
        found = np.zeros((columns, len(self.mass)))
        for r in range(columns):
            if r:
                self.send()
            self._drop_below(r)
            if not self.mass.size:
                break
            if self.least == r:
                found[r] = self.mass[:, :, 0].sum(axis=1)
                self._drop_below(r + once)
        return found.T

    def _drop_below(self, losses: int) -> None:
        if losses > self.least:
            self.mass, self.least = self.mass[:, :, losses - self.least :], losses

    def _trim(self) -> None:
        # Also spares the processor subnormal numbers, which are slow.
        self.mass[self.mass < NEGLIGIBLE**2] = 0
        kept = np.flatnonzero(self.mass.max(axis=(0, 1)) > NEGLIGIBLE)
        start, stop = (int(kept[0]), int(kept[-1]) + 1) if len(kept) else (0, 0)
        self.mass, self.least = self.mass[:, :, start:stop], self.least + start
