"""Several users or streams in one file, and the field that tells them apart."""

import numpy as np
from numpy.typing import NDArray

from ..fields.names import says_no_user, says_sender, says_user
from ..fields.sheet import SAMPLE, Sheet, called
from ..fields.text import FIRST
from ..options import Options
from ..reception import Numbers
from .behaviour import FEW, NEAR, Behaviour, falls
from .track import Track


def check_one_user(track: Track, options: Options) -> None:
    """Looks at the start, where the counter first breaks, and at its longest steps."""
    if len(steps := np.diff(track.numbers)) < 2:
        return
    broken = _breaks(steps)
    places = [at for at in (broken.argmax(), steps.argmin(), steps.argmax()) if broken[at]]
    starts = {0, *(max(int(at) - SAMPLE // 2, 0) for at in places)}
    for start in sorted(starts):
        part = track.part(slice(start, start + SAMPLE))
        lines = track.sheet.text_of(part.lines)
        if by := telling_apart(track.sheet, lines, part.numbers):
            if options.by:
                fix = f"Give each value of {called(by)} a file of its own."
            else:
                fix = (
                    f"Give {options.spelt('by', by)} to make each a user, and "
                    f"{options.spelt('separate')} too if each had a transmission of its own."
                )
            problem = f"{called(track.field)} counts anew for each value of {called(by)}"
            raise track.refusal(f"{problem}. {fix}")


def telling_apart(sheet: Sheet, lines: list[str], numbers: Numbers) -> str | None:
    """The field that best splits these numbers into counters, if any does."""
    if falls(numbers):
        lines, numbers = lines[::-1], numbers[::-1]
    broken, found = _breaks(np.diff(numbers)), []
    for name in sheet.layout.names:
        if name == FIRST or says_no_user(name) or not (broken.any() or says_sender(name)):
            continue
        cells, named = sheet.cells(lines, name), says_user(name)
        values, codes = np.unique(cells, return_inverse=True)
        if not 2 <= len(values) <= len(numbers) / 2 or not (
            named or all(map(_may_be_a_label, values))
        ):
            continue
        if name.isdigit() and all(says_no_user(value) for value in values):
            continue
        parts = [numbers[codes == code] for code in range(len(values))]
        left = sum(int(_breaks(np.diff(part)).sum()) for part in parts)
        # A user's counter breaks where the field changes, and the field changes for little else.
        changes = codes[1:] != codes[:-1]
        if changes.sum() == len(values) - 1:  # one user after another
            explains = broken[changes].all() or says_sender(name)
        else:
            explains = broken[changes].mean() >= 0.3 and left <= broken.sum() / 2
        *others, longest = sorted(parts, key=len)  # stray repeats beside one counter are no user
        plausible = (named and len(others[-1]) > 1) or (len(longest) >= FEW and _is_dense(others))
        if explains and plausible and Behaviour.of(parts).counts:
            found.append((left, not named, name.isdigit(), len(values), name))
    return min(found)[-1] if found else None


def _breaks(steps: Numbers) -> NDArray[np.bool_]:
    return (steps <= 0) | (steps > NEAR)


def _may_be_a_label(cell: str) -> bool:
    """Unlike a level in dBm or a reading with decimals."""
    return bool(cell) and not (cell[0] == "-" or (cell.count(".") == 1 and cell[0].isdigit()))


def _is_dense(parts: list[Numbers]) -> bool:
    moves = Behaviour.of(parts).moves
    return len(moves) >= 3 and bool(np.median(moves) <= 3)
