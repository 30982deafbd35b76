from dataclasses import replace

from rlnc_multicast._model import Chain, Curve, FixedCode, Link, Users, named_code


def code_of(kind, q, K, density=None, matrix=None):
    return FixedCode(q, matrix) if matrix else named_code(kind, q, K, density)


def sparse(curve, density, **changes):
    """The same curve with a sparse code, unless `density` is None or the code is ideal."""
    return replace(curve, code=code_of(curve.code.kind, curve.q, curve.K, density), **changes)


def curve_of(code, q, K, L, epsilon, burst=None, coverage=1.0, relays=None, **of_code):
    """`epsilon` is a rate, a Chain or a Link for all users, or a sequence with one for each."""

    def link(given):
        if isinstance(given, Link):
            return given
        if isinstance(given, Chain):
            return Link.from_gemodel(given)
        return Link(float(given), burst and float(burst))

    code = code_of(code, q, K, **of_code)
    if isinstance(epsilon, list | tuple) and not isinstance(epsilon, Chain):
        assert len(epsilon) == L
        return Curve(code, Users.of_links(map(link, epsilon)), coverage, relays)
    return Curve(code, Users.alike(link(epsilon), L), coverage, relays)
