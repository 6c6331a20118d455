r"""Exact sums of fixed, uniform and gamma times, by algebra on their transforms.

A transform is a sum of terms w e^{-sa} s^{-m} (1 + sθ)^{-k} with one scale θ, and each term has an
inverse in closed form. The terms cancel wildly, which ball arithmetic can afford.
"""

import math
from collections import defaultdict
from fractions import Fraction

from flint import arb, ctx

from tests.audit.cases import ball


class Terms(dict):
    """From (a, m, k) to w."""

    @classmethod
    def of(cls, items):
        total = defaultdict(arb)
        for key, weight in items:
            total[key] += weight
        return cls(total)

    def __add__(self, other):
        return Terms.of([*self.items(), *other.items()])

    def __sub__(self, other):
        return self + other * -1

    def __mul__(self, other):
        if not isinstance(other, Terms):
            return Terms({key: w * ball(other) for key, w in self.items()})
        return Terms.of(
            ((a + b, m + n, j + k), v * w)
            for (a, m, j), v in self.items()
            for (b, n, k), w in other.items()
        )

    def until(self, t):
        return Terms({key: w for key, w in self.items() if key[0] <= t})

    def pointwise(self, other):
        """The product in time of two piecewise polynomials, of which `other` has no atom."""

        def parts():
            for (a, m, _), v in self.items():
                for (b, n, _), w in other.items():
                    if not m:
                        yield (a, 0, 0), v * w * (power(a - b, n - 1) if a >= b else 0)
                        continue
                    (early, p), (late, q) = sorted([(a, m - 1), (b, n - 1)])
                    for j in range(p + 1):
                        share = power(late - early, p - j) * math.comb(q + j, j)
                        yield (late, q + j + 1, 0), v * w * share

        return Terms.of(parts())

    def at(self, t, scale):
        """The right-continuous inverse, or infinity at an atom or a pole of the density."""
        total = arb(0)
        for (a, m, k), w in self.items():
            if a == t and m + k < 1 and not w.contains(0):
                return math.inf
            if a < t or (a == t and m + k == 1):
                total += w * _inverse(t - a, m, k, scale)
        return total


ONE, STEP = Terms({(0, 0, 0): arb(1)}), Terms({(0, 1, 0): arb(1)})


def power(x, n):
    return ball(Fraction(x) ** n / math.factorial(n))


def _inverse(x, m, k, scale):
    if not k:
        return power(x, m - 1) if m else arb(0)
    scale, shape = ball(scale), ball(k)
    if not x:
        return scale**-shape
    y = ball(x) / scale
    if not m:
        return ((shape - 1) * y.log() - y - shape.lgamma()).exp() / scale
    # The mean of (x - X)^(m - 1) / (m - 1)! over X < x, from the partial moments of X.
    below, total, moment = _share_below(y, shape), arb(0), arb(1)
    last = (shape * y.log() - y - (shape + 1).lgamma()).exp()
    for j in range(m):
        total += (-1) ** j * power(x, m - 1 - j) * moment * below
        below, last = below - last, last * y / (shape + j + 1)
        moment *= (shape + j) * scale / (j + 1)
    return total


def _share_below(y, shape):
    """The regularised incomplete gamma function."""
    small = arb(2) ** -ctx.prec
    if (bound := (shape * (y / shape).log() + shape - y).exp()) < small:  # Chernoff's
        return arb(int(y > shape), bound.upper())
    if shape < 200:  # the library's own is slow for a large shape
        return y.gamma_lower(shape, regularized=1)
    total, term, k = arb(0), (shape * y.log() - y - (shape + 1).lgamma()).exp(), shape
    while not (k > y and term * k / (k - y) < small):
        for _ in range(50):
            total, k = total + term, k + 1
            term = term * y / k
    return total + arb(0, small)


def most_cycles(cycle, t, scale, chance):
    """A number of cycles that is over by t with less than this `chance`, by Chernoff's bound."""
    bounds = []
    for p in (arb(2) ** k / ball(t) for k in range(40)):
        terms = (
            w * (-p * ball(a)).exp() / p**m / (1 + p * ball(scale)) ** ball(k)
            for (a, m, k), w in cycle.items()
        )
        bounds.append(float((p * ball(t) - math.log(chance)) / -sum(terms).log()))
    return math.ceil(min(bound for bound in bounds if bound > 0))


def generations(cycle, t, scale, chance):
    """1 + K + K² + ..., until the rest have less than this `chance` of mattering at t."""
    found, last = [], ONE
    for _ in range(most_cycles(cycle, t, scale, chance)):
        found += last.items()
        last = (last * cycle).until(t)
    return Terms.of(found)
