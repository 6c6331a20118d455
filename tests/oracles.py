"""Slow, simple answers in mpmath, which share no code with the package."""

import itertools

import mpmath as mp
import numpy as np

from reliability import Activity, Deterministic, RegenerativeModel, Series, Unit


def close(actual, expected, rtol):
    """Relative agreement, with no absolute allowance that tiny values could hide in."""
    np.testing.assert_allclose(actual, np.array(expected, dtype=float), rtol=rtol, atol=0)


def series(*laws):
    """A Series from life, repair, life, repair, ..."""
    return Series([Unit(life=a, repair=b) for a, b in zip(laws[::2], laws[1::2], strict=True)])


def generator(rates, size):
    matrix = mp.zeros(size)
    for (i, j), rate in rates.items():
        matrix[i, j] += rate
        matrix[i, i] -= rate
    return matrix


@mp.workdps(150)
def chain_at(rates, size, t):
    return [float(p) for p in mp.expm(generator(rates, size) * t)[0, :]]


@mp.workdps(150)
def chain_mttf(rates, size, up):
    return float(mp.lu_solve(-generator(rates, size)[:up, :up], mp.ones(up, 1))[0])


@mp.workdps(150)
def chain_steady(rates, size):
    matrix = generator(rates, size).T
    matrix[0, :] = mp.ones(1, size)
    return [float(p) for p in mp.lu_solve(matrix, mp.eye(size)[:, 0])]


def inverted(transform, t, digits=50):
    with mp.workdps(digits):
        return float(mp.invertlaplace(transform, t, method="dehoog", degree=digits))


def gamma_transform(law):
    return lambda s: (1 + s * mp.mpf(law.scale)) ** -mp.mpf(law.shape)


def dual_transforms(first, second, g):
    """Su and Zhang's (2.14) and (2.27), and the transform of the failure frequency."""
    first, second = mp.mpf(first), mp.mpf(second)

    def in_one(s):
        return first * (1 - g(s + second)) / (s + second)

    def below(s):
        return s * g(s + second) + (s + first) * (1 - g(s))

    def availability(s):
        return (1 - g(s) + g(s + second) + in_one(s)) / below(s)

    def reliability(s):
        return (1 + in_one(s)) / (s + first * (1 - g(s + second)))

    return {
        "availability": availability,
        "unavailability": lambda s: 1 / s - availability(s),
        "reliability": reliability,
        "unreliability": lambda s: 1 / s - reliability(s),
        "failure_frequency": lambda s: second * in_one(s) / below(s),
    }


@mp.workdps(40)
def fixed_repairs_availability(rates, repairs, t):
    """With exponential lives: a finite sum of Poisson probabilities."""
    total = mp.mpf(0)
    for counts in itertools.product(*(range(int(t / d) + 1) for d in repairs)):
        u = mp.mpf(t) - mp.fdot(counts, repairs)
        if u >= 0:
            pairs = zip(rates, counts, strict=True)
            total += mp.fprod(mp.exp(-r * u) * (r * u) ** n / mp.factorial(n) for r, n in pairs)
    return float(total)


def delay_by_delay(transform, delay, t):
    """Invert transform(s, z), where z = exp(-s delay), one power of z at a time."""
    terms = int(t / delay) + 1
    with mp.workdps(30 + terms):
        count = terms + 20
        circle = [mp.expjpi(mp.mpf(2 * j) / count) / 20 for j in range(count)]

        def coefficient(n):
            return lambda s: mp.fsum(transform(s, z) / z**n for z in circle) / count

        parts = [(n, t - n * delay) for n in range(terms) if t > n * delay]
        return float(sum(mp.invertlaplace(coefficient(n), x, method="cohen") for n, x in parts))


def periodic_tests(units, rate, interval):
    """Units in parallel whose failures stay hidden until a perfect, instant test."""
    rates = {(i, i + 1): (units - i) * rate for i in range(units)}
    tests = {i: Activity(Deterministic(interval), to=0) for i in range(units + 1)}
    return RegenerativeModel(
        rates=rates, activities=tests, carry_on=list(rates), up=range(units), initial=0
    )
