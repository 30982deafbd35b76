from rlnc_multicast._model import Chain, Curve, Link, Users


def curve_of(code, q, K, L, epsilon, burst=None, coverage=1.0):
    """`epsilon` is a PER, a Chain or a Link for all users, or a sequence with one for each."""

    def link(given):
        if isinstance(given, Link):
            return given
        if isinstance(given, Chain):
            return Link.from_gemodel(given)
        return Link(float(given), burst and float(burst))

    if isinstance(epsilon, list | tuple) and not isinstance(epsilon, Chain):
        assert len(epsilon) == L
        return Curve(code, q, K, Users.each(map(link, epsilon)), coverage)
    return Curve(code, q, K, Users.alike(link(epsilon), L), coverage)
