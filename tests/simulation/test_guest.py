"""A simulation leaves its caller's process as it was, and needs no folder to write in."""

import os
import shutil
import subprocess
import sys
from dataclasses import replace
from importlib.util import find_spec
from itertools import product
from pathlib import Path

import pytest

import rlnc_multicast
from rlnc_multicast._model import MDS, NON_SYSTEMATIC, SYSTEMATIC, Link, Relays
from rlnc_multicast._simulation.methods import kernel_name
from rlnc_multicast._simulation.trials import compile_kernel
from tests.curves import curve_of

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
SIMULATE = "rlnc_multicast.simulate(q={}, K=5, L=2, epsilon=0.1, trials=999).successes.tolist()"


def run(script, **options):
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_the_callers_fields_keep_their_modes():
    script = f"""
import galois, rlnc_multicast
before = galois.GF(256, compile="jit-calculate")
{SIMULATE.format(256)}
{SIMULATE.format(4)}
print(before.ufunc_mode, galois.GF(4).ufunc_mode, galois.GF(2).ufunc_mode)
"""
    assert run(script) == "jit-calculate jit-lookup jit-calculate"


def test_a_read_only_install_with_no_home(tmp_path):
    # A file in a folder's place stops even root from writing there.
    sources = Path(rlnc_multicast.__file__).parent, Path(find_spec("galois").origin).parent
    for source in sources:
        ignored = shutil.ignore_patterns("__pycache__")
        copy = shutil.copytree(source, tmp_path / "src" / source.name, ignore=ignored)
        for folder in [copy, *(path for path in copy.rglob("*") if path.is_dir())]:
            (folder / "__pycache__").touch()
    shutil.copytree(ROOT / "workflow", tmp_path / "workflow")
    (tmp_path / "home").touch()
    settings = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(tmp_path / "home"))
    settings |= {"PYTHONPATH": str(tmp_path / "src"), "PYTHONPYCACHEPREFIX": ""}

    script = f"import rlnc_multicast; print({SIMULATE.format(256)})"
    assert run(script, env=os.environ | settings, cwd=tmp_path) == run(script)
    assert not list(tmp_path.rglob("*.nbi"))


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("os.environ['NUMBA_DISABLE_JIT'] = '1'", "NUMBA_DISABLE_JIT is 1"),
        ("import numba.core.caching as c; del c.FunctionCache", "numba.core.caching.FunctionCache"),
    ],
)
def test_a_numba_that_cannot_serve_gets_one_message(change, said):
    script = f"""
import os
{change}
import rlnc_multicast
try:
    {SIMULATE.format(2)}
except rlnc_multicast.InputError as error:
    print(error)
"""
    assert said in run(script)


@pytest.mark.parametrize("q", [None, 2, 3, 9, 256, 65536])
def test_compile_kernel_takes_every_name(q):
    grid = product((5, 200, 300), (None, 4), (None, Relays(1, Link(0.1))))
    curves = (
        replace(curve_of(SYSTEMATIC if q else MDS, q, K, 3, 0.1, burst), relays=relays)
        for K, burst, relays in grid
    )
    names = set(map(kernel_name, curves))
    assert len(names) == (10 if q == 2 else 4)
    for name in names:
        compile_kernel(name)


def test_compile_kernel_leaves_nothing_for_a_job_to_compile():
    curves = [
        (NON_SYSTEMATIC, 2, 5, 3, 0.1),
        (NON_SYSTEMATIC, 2, 70, 3, 0.1, 4),
        (SYSTEMATIC, 2, 300, 3, 0.6),
        (NON_SYSTEMATIC, 256, 5, 3, 0.99),
        (MDS, None, 5, 3, 0.1, 4),
    ]
    start = f"""
from dataclasses import replace
from numba.core.event import install_recorder
from rlnc_multicast._model import FixedCode, Link, Matrix, Relays, SparseCode
from rlnc_multicast._simulation.methods import kernel_name
from rlnc_multicast._simulation.trials import compile_kernel, run_trials
from tests.curves import curve_of
curves = [curve_of(*curve) for curve in {curves}]
relays = Relays(2, Link(0.1, 4.0), "recode"), Relays(9, Link(0.1))
curves += [replace(curves[n], relays=line) for n in (0, 3, 4) for line in relays]
curves += [replace(curves[n], code=SparseCode(5, curves[n].q)) for n in (0, 2)]
ones = Matrix.of([[1] * 5] * 6)
curves += [replace(curves[n], code=FixedCode(curves[n].q, ones)) for n in (0, 3)]
"""
    job = """
with install_recorder("numba:compile") as compiled:
    [run_trials(curve, 1, range(9)) for curve in curves]
print(len(compiled.buffer))
"""
    run(start + "[compile_kernel(kernel_name(curve)) for curve in curves]", cwd=ROOT)
    assert run(start + job, cwd=ROOT) == "0"
