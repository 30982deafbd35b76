"""The floor: a trial's random numbers, drawn as the kernels draw them, and nothing else."""

import numba

from rlnc_multicast._model import Curve
from rlnc_multicast._simulation.channel import thresholds
from rlnc_multicast._simulation.sizes import BLOCK, LANES, TILE
from rlnc_multicast._simulation.streams import draw, draw_below, open_stream, stream_key
from rlnc_multicast._simulation.vectors import Words, count_set, splat


@numba.njit  # type: ignore[untyped-decorator]
def _draw(key: Words, digits: Words, blocks: int, shape: tuple[int, int, int, int]) -> int:
    coefficients, first_masks, links, masks = shape
    used = splat(0)  # so that the compiler cannot drop the draws
    for block in range(blocks):
        stream = open_stream(key, block, 0)
        for _ in range(first_masks):
            stream, bits = draw_below(stream, digits, 0, splat(-1))
            used = used ^ bits
        for _ in range(coefficients):
            stream, bits = draw(stream)
            used = used ^ bits
        for link in range(links):
            stream = open_stream(key, block, 1 + link)
            for _ in range(masks):
                stream, bits = draw_below(stream, digits, 0, splat(-1))
                used = used ^ bits
    return int(count_set(used))


def draw_only(curve: Curve, trials: int, last_N: int) -> int:
    """For `last_N` up to 64."""
    key, digits = stream_key(curve, 0), thresholds(curve.users, 1).digits
    if curve.q == 2:
        return int(_draw(key, digits, trials // BLOCK, (curve.K * last_N, 0, curve.L, last_N)))
    tiles, groups = -(-last_N // TILE), -(-curve.L // LANES)
    return int(_draw(key, digits, trials, (curve.K * tiles, groups, 0, 0)))
