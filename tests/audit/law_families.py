"""Laws with no handy transform: Weibull and lognormal, narrow or broad, and SciPy's heavy tails.

The references integrate each law's survival function, typed here from its definition.
"""

import math
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np
from flint import acb, arb, ctx
from scipy import stats

import reliability as r
from tests.audit.cases import AVERAGES, FIRST, POINTWISE, STEADY, Case, ball, from_parts, steady

_SHIFT = 46  # the aliasing error of an inversion is exp(-_SHIFT)


class Law(NamedTuple):
    """A law of the package; its survival and mean as balls; and where to cut a quadrature."""

    law: object
    survival: object
    mean: object
    cuts: list
    is_broad: bool = False


def _law(dice, size, kinds=None):
    kinds = kinds or "weibull lognormal narrow fisk lomax pareto burr histogram triangle truncated"
    kind, c, x = dice.pick(*kinds.split()), float(size), ball(float(size))
    tail = float(1 + dice.size(-1.7, 0.5))
    b, around = ball(tail), [c * k / 4 for k in range(1, 17)]
    if kind == "narrow":
        width, kind = float(dice.size(-3, -1)), dice.pick("weibull", "lognormal")
        around = [c * math.exp(width * k / 2) for k in range(-90, 50)]
    else:
        width = float(dice.size(-0.4, 0.35))
    is_broad = len(around) < 20
    if kind == "weibull":
        k = ball(1 / width)
        law = r.Weibull(shape=1 / width, scale=c)
        return Law(law, lambda u: _fall((u / x) ** k), x * (1 + 1 / k).gamma(), around, is_broad)
    if kind == "lognormal":
        mu, sigma = ball(math.log(c)), ball(width)
        return Law(
            r.Lognormal(mu=math.log(c), sigma=width),
            lambda u: ((u.log() - mu) / sigma / arb(2).sqrt()).erfc() / 2,
            (mu + sigma**2 / 2).exp(),
            around,
            is_broad,
        )
    if kind == "fisk":
        mean = x * arb.pi() / b / (arb.pi() / b).sin()
        return Law(stats.fisk(tail, scale=c), lambda u: 1 / (1 + (u / x) ** b), mean, around, True)
    if kind == "lomax":
        return Law(stats.lomax(tail, scale=c), lambda u: (1 + u / x) ** -b, x / (b - 1), [], True)
    if kind == "pareto":
        law = stats.pareto(tail, scale=c)
        return Law(law, lambda u: (x / u) ** b if u > x else arb(1), x * b / (b - 1), [c])
    if kind == "burr":
        mean = x * ((b - 1) / 2).gamma() * arb(1.5).gamma() / (b / 2).gamma()
        law = stats.burr12(2, tail / 2, scale=c)
        return Law(law, lambda u: (1 + (u / x) ** 2) ** (-b / 2), mean, around, True)
    if kind == "histogram":
        counts, edges = [dice.whole(1, 9) for _ in range(4)], [c * k / 2 for k in (1, 2, 3, 5, 8)]
        bins = [
            (ball(Fraction(n, sum(counts))), ball(low), ball(high))
            for n, low, high in zip(counts, edges, edges[1:], strict=False)
        ]
        return Law(
            stats.rv_histogram((np.array(counts), np.array(edges)), density=False),
            lambda u: sum(p * ((hi - u) / (hi - lo)).max(0).min(1) for p, lo, hi in bins),
            sum(p * (lo + hi) / 2 for p, lo, hi in bins),
            edges,
        )
    if kind == "triangle":
        return Law(
            stats.triang(0.25, scale=4 * c),
            lambda u: 1 - (u / x) ** 2 / 4 if u < x else (4 - u / x).max(0) ** 2 / 12,
            x * 5 / 3,
            around,
        )

    def above(z):
        return (z / arb(2).sqrt()).erfc() / 2

    return Law(
        stats.truncate(stats.Normal(mu=c, sigma=c / 2), lb=0),
        lambda u: above(2 * u / x - 2) / above(arb(-2)),
        x + x / 2 * arb(-2).exp() / (2 * arb.pi()).sqrt() / above(arb(-2)),
        around,
    )


def _fall(x):
    return (-x).exp() if x < 1e6 else arb(0)


@cache
def _gauss(precision):
    return [arb.legendre_p_root(32, k, weight=True) for k in range(32)]


def _nodes(cuts, size, end, finest=50):
    """Gauss nodes and weights on (0, end), with panels that double from far below `size`."""
    octaves = (float(size) * 2.0**k for k in range(-finest, 1000))
    edges = sorted({0.0, float(end), *(x for x in (*cuts, *octaves) if 0 < x < end)})
    for low, high in zip(map(ball, edges), map(ball, edges[1:]), strict=False):
        for x, w in _gauss(ctx.prec):
            yield low + (high - low) * (x + 1) / 2, w * (high - low) / 2


def general_laws(dice):
    """A pair with one crew: the long run and MTTF with any law, and transients with a broad one."""
    size = dice.size(-1, 2)
    repair, first = _law(dice, size), dice.short(dice.size(-6, 0) / size)
    second = dice.short(first * dice.size(0, 1))

    def exact(index, t, move):
        a, b = ball(first), ball(second * move)
        if index in (*STEADY, "mttf"):
            nodes = _nodes(repair.cuts, size, 200 / second)
            alone = sum(w * (-b * u).exp() * repair.survival(u) for u, w in nodes)
            if index == "mttf":
                return (1 / a + alone) / (b * alone)
            return steady(index, (1 - b * alone) / a + alone, repair.mean - alone, b * alone)
        cuts = repair.cuts + [float(t) * k / 16 for k in range(40)]
        nodes = [(u, w * repair.survival(u)) for u, w in _nodes(cuts, min(size, t), 3 * t, 30)]

        nodes = [(u, w, (-b * u).exp(), acb(0, -arb.pi() * u / ball(t)).exp()) for u, w in nodes]
        waves = [w * (-_SHIFT / 2 * u / ball(t)).exp() for u, w, _, _ in nodes]

        def transform(s, what):
            """Su and Zhang's formulas. The law beyond 3t cannot matter at t."""
            whole, alone = (
                sum(waves),
                sum(w * node[2] for w, node in zip(waves, nodes, strict=True)),
            )
            waves[:] = [
                (w * node[3]).mid() for w, node in zip(waves, nodes, strict=True)
            ]  # the next s
            if what in FIRST:
                failed = a * b * alone / (s + a * (s + b) * alone) / s
                return failed if what == "unreliability" else 1 / s - failed
            begun = a / (s * (1 - (s + b) * alone) + (s + a) * s * whole)
            down = begun * (whole - alone)
            return {"up": 1 / s - down, "down": down, "failures": begun * b * alone}[what]

        if index in FIRST:
            return _invert(lambda s: transform(s, index), t)
        return from_parts(
            index, t, lambda w, n: _invert(lambda s: transform(s, w) / s ** int(n), t)
        )

    model = r.DualRedundant(rate1=first, rate2=0, overload_rate=second, repair=repair.law)
    indices = ("mttf", *STEADY) + (*POINTWISE, *AVERAGES, *FIRST) * repair.is_broad
    t = dice.short(min(size * dice.size(-2, 4), 10 / first))
    return Case(model, exact, t, indices, "overload_rate", True, digits=45)


def _invert(transform, t):
    """Euler's summation of the Bromwich series. The radius is the change that 6 more terms make."""
    shift, count, order = arb(_SHIFT), 50, 44
    terms = [
        (-1) ** k * transform(acb(shift / 2, arb.pi() * k) / ball(t)).real / (2 if k == 0 else 1)
        for k in range(count + order + 1)
    ]
    sums = [sum(terms[: k + 1]) * (shift / 2).exp() / ball(t) for k in range(len(terms))]
    early, late = (
        sum(math.comb(order, j) * sums[start + j] for j in range(order + 1)) / 2**order
        for start in (count - 6, count)
    )
    return late + arb(0, abs(late - early).upper())


def race(dice):
    """Lives that race to the first failure."""
    size = dice.size(1, 4)
    lives = [_law(dice, dice.short(size * dice.size(0, 1))) for _ in range(dice.whole(1, 3))]
    repairs = [_law(dice, dice.short(size * dice.size(-5, -1))) for _ in lives]

    def alive(u):
        return math.prod(life.survival(u) for life in lives)

    def exact(index, t, move):
        if index in FIRST:
            return alive(ball(t)) if index == "reliability" else 1 - alive(ball(t))
        if index in STEADY:
            means = [repairs[0].mean * ball(move), *(repair.mean for repair in repairs[1:])]
            down = sum(mean / life.mean for mean, life in zip(means, lives, strict=True))
            return steady(index, arb(1), down, sum(1 / life.mean for life in lives))
        if len(lives) == 1:
            return lives[0].mean
        cuts = [x for life in lives for x in life.cuts]
        return sum(w * alive(u) for u, w in _nodes(cuts, size, size * 2**80))

    model = r.Series(
        [r.Unit(life=a.law, repair=b.law) for a, b in zip(lives, repairs, strict=True)]
    )
    indices = ("mttf", "mttf", "mttf", *FIRST, *FIRST, *STEADY[:3])
    t = Fraction(float(size * dice.size(-6, 6)))
    return Case(model, exact, t, indices, "units[0].repair.mean", digits=130)


def one_outage(dice):
    """A stop at a fixed time, then an exponential wait and a repair of any law, then no more."""
    size = dice.size(-1, 2)
    repair, start = _law(dice, size), dice.short(size * dice.size(-1, dice.spread))
    wait = dice.short(size * dice.size(-1.5, 1))

    def exact(index, t, _):
        if (x := t - start) <= 0:
            return arb(int((x == 0) == (index == "unavailability")))
        near = [float(x - wait * k) for k in range(0, 400, 4)]
        nodes = _nodes(repair.cuts + near, min(size, x), x)
        down = (-ball(x / wait)).exp()
        down += sum(
            w * repair.survival(u) * ((u - ball(x)) / ball(wait)).exp() for u, w in nodes
        ) / ball(wait)
        return down if index == "unavailability" else 1 - down

    model = r.RegenerativeModel(
        rates={("wait", "mend"): float(1 / wait)},
        activities={
            "run": r.Activity(r.Deterministic(start), to="wait"),
            "mend": r.Activity(repair.law, to="done"),
        },
        up=["run", "done"],
        initial="run",
    )
    t = dice.beside(start, 2 * size, 40 * size)
    return Case(model, exact, t, ("unavailability",), digits=130)
