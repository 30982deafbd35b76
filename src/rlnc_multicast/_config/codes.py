"""The codes of a grid: uniform, sparse, ideal, or a fixed matrix."""

import itertools
from collections.abc import Mapping

from .._errors import InputError, printable, wrong
from .._model import Code, FixedCode, named_code
from . import values
from .matrix import read_matrix
from .schema import DEFAULTS

CODE_KEYS = ("code", "matrix", "q", "K", "density")


def read_codes(given: Mapping[str, object]) -> list[Code]:
    """`none` among the matrices stands for the codes that `code` names."""
    written = DEFAULTS | dict(given)
    kinds = values.one_or_more("code", written["code"], values.choice)
    fields = values.one_or_more("q", written["q"], values.field_size)
    lengths = values.one_or_more("K", given["K"], values.whole_number) if "K" in given else ()
    densities = values.one_or_more("density", written["density"], _density)
    paths = values.one_or_more("matrix", written["matrix"], _matrix_path)

    codes: list[Code] = []
    if None in paths:
        if not lengths:
            raise InputError("K is missing. Give the number of source packets, such as 16.")
        codes += itertools.starmap(named_code, itertools.product(kinds, fields, lengths, densities))
    elif "code" in given:
        fix = "Leave code out; or in a scenario, add `none` to the list of matrices to have both"
        raise wrong("code", kinds[0], "cannot go with a matrix", fix)
    if any(densities) and not any(code.density for code in codes):
        fix = "Use code non-systematic or systematic, or leave density out"
        raise wrong("density", max(filter(None, densities)), "only a random code has", fix)
    if any(code.density == 1 and code.q == 2 and code.K > 1 for code in codes):
        fix = "Use a lower one; 0.5 is the uniform binary code"
        raise wrong("density", 1, "makes all coded packets alike over GF(2)", fix)
    for path, q in itertools.product(filter(None, paths), fields):
        matrix = read_matrix(path, q)
        if lengths and matrix.K not in lengths:
            problem = f"contradicts the {matrix.K} columns of {printable(path)}"
            raise wrong("K", lengths[0], problem, f"Set K to {matrix.K}, or leave it out")
        codes.append(FixedCode(q, matrix))
    return list(dict.fromkeys(codes))


def _density(key: str, value: object) -> float | None:
    if values.is_none(value):
        return None
    if (share := values.probability(key, value)) == 0:
        fix = "Use a share above 0, such as 0.1, or none for the uniform code"
        raise wrong(key, value, "makes every coefficient zero", fix)
    return share


def _matrix_path(key: str, value: object) -> str | None:
    return None if values.is_none(value) else values.path(key, value, "code.csv")
