"""Models with fixed intervals, values on a grid, and uniform, shifted and narrow laws."""

import itertools
import math
from fractions import Fraction
from typing import NamedTuple

from flint import arb, arb_mat
from scipy import stats

import reliability as r
from tests.audit.cases import (
    AVERAGES,
    CURVES,
    FIRST,
    POINTWISE,
    STEADY,
    Case,
    ball,
    from_parts,
    steady,
)
from tests.audit.exact_steps import Steps
from tests.audit.exact_sums import ONE, STEP, Terms, generations, most_cycles


class Law(NamedTuple):
    """A law of the package, its transform stretched by a factor, its mean, and its edges."""

    law: object
    terms: object
    mean: Fraction
    edges: list


def _law(dice, mean, scale, kinds):
    """A law of about this mean. All its gamma parts have the given `scale`."""
    kind, mean = dice.pick(*kinds), dice.short(mean)

    def terms(*parts):
        return lambda move=1: Terms.of(
            ((a * move, m, k), ball(w) / ball(move) ** m) for a, m, k, w in parts
        )

    if kind == "fixed":
        return Law(r.Deterministic(mean), terms((mean, 0, 0, 1)), mean, [mean])
    if kind == "grid":
        values = [dice.short(mean / 3) * k for k in dice.random.choices(range(1, 7), k=4)]
        parts = [(value, 0, 0, Fraction(1, 4)) for value in values]
        return Law(r.Empirical(values), terms(*parts), sum(values) / 4, values)
    if kind == "uniform":
        half = dice.pick(mean, dice.short(mean * dice.size(-dice.spread / 2, -0.2)))
        low, high = mean - half, mean + half
        parts = (low, 1, 0, 1 / (2 * half)), (high, 1, 0, -1 / (2 * half))
        return Law(r.Uniform(low, high), terms(*parts), mean, [low, high])
    if kind == "gamma":
        shape = dice.short(max(mean / scale, Fraction(3, 8)))
        law = r.Gamma(shape=shape, scale=scale)
        return Law(law, terms((0, 0, shape, 1)), shape * scale, [shape * scale])
    shape = dice.pick(Fraction(1, 2), 1, Fraction(3, 2), 3)
    law = stats.gamma(float(shape), loc=float(mean), scale=float(scale))
    return Law(law, terms((mean, 0, shape, 1)), mean + shape * scale, [mean])


_KINDS = "fixed", "fixed", "grid", "uniform", "gamma", "gamma", "shifted"


def renewal_cycle(dice):
    """A life and a repair in turn; or periodic tests that take time, and may find a failure."""
    slow = dice.size(0, 4)
    quick = dice.short(slow * dice.size(-dice.spread, -0.3))
    scale = dice.short(quick * dice.size(-0.7, 0.4))
    repairs = [_law(dice, mean, scale, _KINDS) for mean in (quick, 3 * quick)]
    # The reference's work grows with the shape of a gamma life.
    life = _law(dice, slow, scale, [k for k in _KINDS if k != "gamma" or slow < 1e5 * scale])
    shares = dice.pick([1], [1], [Fraction(7, 8), Fraction(1, 8)])
    repairs = repairs[: len(shares)]

    is_narrow = getattr(life.law, "cv", 0) < 0.2

    def cycle(move):
        repair = sum((b.terms() * p for b, p in zip(repairs, shares, strict=True)), Terms())
        return life.terms(move), repair

    def exact(index, t, move):
        up, down = cycle(move)
        if index in (*STEADY, "mttf"):
            means = life.mean * move, sum(b.mean * p for b, p in zip(repairs, shares, strict=True))
            return ball(means[0] if index == "mttf" else steady(index, *means, 1))
        if index in FIRST:
            return ((up if index == "unreliability" else ONE - up) * STEP).at(t, scale)

        def part(what, integrated):
            reward = {"up": (ONE - up) * STEP, "down": up * (ONE - down) * STEP, "failures": up}
            # A life that can be very short makes many cycles possible, and no index tiny.
            chance = 1e-125 if is_narrow or min(a for a, _, _ in up) else 1e-25
            whole = generations(up * down, t, scale, chance) * reward[what]
            return (whole * STEP if integrated else whole).at(t, scale) + arb(0, 1e3 * chance)

        return from_parts(index, t, part)

    if len(shares) == 1 and dice.chance(0.6):
        model, name = r.Series([r.Unit(life=life.law, repair=repairs[0].law)]), "units[0].life"
    else:
        activities = {"run": r.Activity(life.law, to=dict(enumerate(shares)))}
        activities |= {i: r.Activity(repair.law, to="run") for i, repair in enumerate(repairs)}
        model = r.RegenerativeModel(rates={}, activities=activities, up=["run"], initial="run")
        name = "activities['run'].law"
    # The reference's terms grow as a power of the cycles, which is what limits them.
    growth = len(math.prod(cycle(1), start=ONE))
    has_steps = any(m for _, m, _ in math.prod(cycle(1), start=ONE))
    most = 600 if growth == 1 else 16 if has_steps else 50
    if growth > 4 or life.edges[0] == 0:
        most = 2 if growth > 2 and not is_narrow and len(life.edges) < 4 else 5
    if any(k for _, _, k in life.terms()):
        most = min(most, 1 + 1e6 * scale / slow / growth**4)
    cycles = dice.whole(1, most)
    kink = sum(dice.pick(*life.edges) + dice.pick(*repairs[0].edges) for _ in range(cycles))
    kink -= dice.pick(0, repairs[0].edges[0])
    t = dice.beside(kink, quick, slow)
    can_move = t != kink and not any(k for _, _, k in life.terms())
    return Case(model, exact, t, parameter=f"{name}.mean" if can_move else None, is_symbolic=True)


def series_with_edges(dice):
    """Two or three units in series: a finite sum over how often each has failed."""
    slow = dice.size(1, 3)
    quick = dice.short(slow * dice.size(-dice.spread, -0.5))
    if is_polynomial := dice.chance(0.45):
        kinds = (
            [("uniform",), ("uniform", "uniform", "fixed", "grid")],
            ("gamma", "fixed", "uniform"),
        )
    else:
        kinds = (
            [("gamma", "gamma", "shifted", "uniform")] * dice.pick(2, 2, 3),
            ("fixed", "fixed", "grid"),
        )
    means = [dice.short(slow * dice.size(0, 0.3)) for _ in kinds[0]]
    scales = [dice.short(mean * dice.pick(1, dice.size(-1.5, 0.3))) for mean in means]
    lives = [_law(dice, *each) for each in zip(means, scales, kinds[0], strict=True)]
    # The reference has a term for every sum of edges, so only the first repair has several.
    simple = [kind for kind in kinds[1] if kind in ("fixed", "gamma")]
    is_crowded = len(lives) > 2 or (is_polynomial and not all(life.edges[0] for life in lives))
    repairs = [
        _law(dice, quick * dice.size(0, 0.5), quick, simple if i or is_crowded else kinds[1])
        for i in range(len(lives))
    ]

    def left_out(law, t):
        """The chance below which a count is ignored. An early t can afford more."""
        is_late = min(a for a, _, _ in law.terms()) > 0
        return 1e-125 if is_late else 1e-20 * float(min(t / slow, 1)) ** 12

    def sums(law, t, scale):
        """The powers of a transform, for as long as they matter."""
        found = [ONE]
        for _ in range(most_cycles(law.terms(), t, scale, left_out(law, t)) + 1):
            found.append((found[-1] * law.terms()).until(t))
        return found

    def exact(index, t, _):
        ladders = [sums(life, t, scale) for life, scale in zip(lives, scales, strict=True)]
        counted = [[(a - b) * STEP for a, b in itertools.pairwise(each)] for each in ladders]
        stopped, known = {(): ONE}, {}
        for repair, each in zip(repairs, counted, strict=True):
            powers = list(
                itertools.accumulate([repair.terms()] * len(each), Terms.__mul__, initial=ONE)
            )
            stopped = {
                (*counts, n): both
                for counts, terms in stopped.items()
                for n in range(len(each))
                if (both := (terms * powers[n]).until(t))
            }

        def factor(i, n, fails, u):
            if (i, n, fails, u) not in known:
                terms = ladders[i][n + 1] if fails else counted[i][n]
                known[i, n, fails, u] = terms.at(u, scales[i])
            return known[i, n, fails, u]

        def total(failing, integrated):
            found = arb(0)
            for counts, terms in stopped.items():
                if not is_polynomial:
                    for (a, _, _), w in terms.items():
                        each = [factor(i, n, i == failing, t - a) for i, n in enumerate(counts)]
                        found += w * math.prod(each)
                    continue
                first, second = (1, 0) if failing == 1 else (0, 1)
                own = (
                    counted[first][counts[first]]
                    if failing is None
                    else ladders[first][counts[first] + 1]
                )
                whole = own.pointwise(counted[second][counts[second]]) * terms
                found += (whole * STEP if integrated else whole).at(t, quick)
            return found

        def part(what, integrated):
            if what == "failures":
                return sum(total(i, integrated) for i in range(len(lives)))
            up = total(None, integrated)
            return up if what == "up" else (ball(t) if integrated else 1) - up

        return from_parts(index, t, part) + arb(0, 10 * max(left_out(life, t) for life in lives))

    model = r.Series(
        [r.Unit(life=a.law, repair=b.law) for a, b in zip(lives, repairs, strict=True)]
    )
    unit = dice.pick(*range(len(lives)))
    cycles = dice.whole(1, 2 if is_polynomial or len(lives) > 2 else 6)
    kink = sum(
        dice.pick(*lives[unit].edges) + dice.pick(*repairs[unit].edges) for _ in range(cycles)
    )
    kink = dice.pick(kink, kink, kink - repairs[unit].edges[0], repairs[unit].edges[-1])
    indices = POINTWISE + AVERAGES * is_polynomial
    return Case(
        model,
        exact,
        dice.beside(kink, quick, slow),
        indices,
        digits=None if is_polynomial else 130,
    )


def calendar(dice):
    """A stiff chain that a fixed timetable interrupts: proof tests, or a yearly stop."""
    size, period = dice.whole(2, 5), dice.size(1, 4)
    quick = dice.short(period * dice.size(-dice.spread, -1))
    rates = {(i, i + 1): dice.short(dice.size(-5, 0.5) / period) for i in range(size - 1)}
    rates |= {
        (i, 0): dice.short(dice.size(-1, 1) / quick) for i in range(1, size) if dice.chance(0.4)
    }
    coverage, up = dice.pick(1, 1, Fraction(7, 8)), range(dice.whole(1, size - 1))
    goal, moved = dice.pick(0, size - 1) if (size - 1, 0) in rates else 0, dice.pick(*rates)
    then = {i: {goal: 1} if i == goal else {goal: coverage, i: 1 - coverage} for i in range(size)}

    def exact(index, t, move):
        table = rates | {moved: rates[moved] * move}
        if index in (*STEADY, "mttf"):
            activities = {i: ({1: 1}, then[i]) for i in range(size)}
            return Steps(size, table, set(table), activities, up, period).index(index, t)

        def part(what, integrated):
            # The last state collects the reward.
            moving, jump = arb_mat(size + 1, size + 1), arb_mat(size + 1, size + 1)
            jump[size, size] = 1
            for i in range(size):
                is_live = i in up or index not in FIRST
                for j in range(size):
                    fails = int(what == "failures" and i in up and j not in up)
                    rate = ball(table.get((i, j), 0)) * int(is_live)
                    moving[i, j] += rate
                    moving[i, i] -= rate
                    moving[i, size] += rate * fails
                    jump[i, j] = ball(then[i].get(j, 0) if is_live else int(i == j))
                    jump[i, size] += jump[i, j] * fails
                moving[i, size] += int(what == ("up" if i in up else "down"))
            whole, rest = divmod(t, period)
            if what == "failures" and not integrated and not rest and goal not in up:
                return math.inf
            state = ((moving * ball(period)).exp() * jump) ** whole * (moving * ball(rest)).exp()
            if integrated:
                return state[0, size]
            return sum(state[0, i] * moving[i, size] for i in range(size))

        if index in FIRST:
            return part("up" if index == "reliability" else "down", False)
        return from_parts(index, t, part)

    model = r.RegenerativeModel(
        rates={pair: float(rate) for pair, rate in rates.items()},
        activities={i: r.Activity(r.Deterministic(period), to=then[i]) for i in range(size)},
        carry_on=list(rates),
        up=up,
        initial=0,
    )
    t = dice.beside(period * dice.whole(1, 50 if dice.is_decimal else 5000), quick, period)
    has_no_loop = all(i < j for i, j in rates)
    return Case(model, exact, t, parameter=f"rates[{moved!r}]", is_symbolic=has_no_loop)


def on_a_grid(dice):
    """Fixed or observed times that race with failures: repairs, age replacement, inspections."""
    tick = dice.size(-1, 2)

    def lengths(longest):
        values = [dice.whole(1, longest) for _ in range(dice.pick(1, 1, 3))]
        return {d: Fraction(values.count(d), len(values)) for d in values}

    def rate(low, high):
        return dice.short(dice.size(low, high) / tick)

    kind = dice.pick("one crew", "age", "inspection", "random")
    if kind == "one crew":
        size, repair = dice.whole(2, 6), lengths(5)
        rates = {(i, i + 1): rate(-5, 0) for i in range(size - 1)}
        activities = {i: (repair, {i - 1: 1}) for i in range(1, size)}
        carried, up, ticks = [pair for pair in rates if pair[0]], range(size - 1), 60
    elif kind == "age":  # running, failed, in planned maintenance
        size, rates = 3, {(0, 1): rate(-4, -0.5)}
        activities, carried, up, ticks = {0: (lengths(12), {2: 1})}, [], [0], 400
        for state in (1, 2):
            if dice.chance(0.5):
                activities[state] = (lengths(2), {0: 1})
            else:
                rates[state, 0] = rate(0, 1.3)
    elif kind == "inspection":  # sound, worn, in maintenance, failed
        size, interval, half = 4, lengths(4), Fraction(1, 2)
        rates = {(0, 1): rate(-3, -1), (1, 3): rate(-3, 0), (2, 0): rate(0, 1), (3, 0): rate(-1, 1)}
        activities = {0: (interval, {0: 1}), 1: (interval, {1: half, 2: half})}
        carried, up, ticks = [(0, 1)], [0, 1], 200
    else:
        size, laws = dice.whole(2, 4), [lengths(4), lengths(4)]
        pairs = [p for p in itertools.permutations(range(size), 2) if dice.chance(0.3)]
        rates = {pair: rate(-3, 1) for pair in pairs + [(i, (i + 1) % size) for i in range(size)]}
        timed = [i for i in range(size) if dice.chance(0.7)] or [0]
        activities = {i: (dice.pick(*laws), {dice.pick(*range(size)): 1}) for i in timed}
        alike = [
            p for p in rates if set(p) <= set(timed) and activities[p[0]][0] is activities[p[1]][0]
        ]
        carried = [pair for pair in alike if dice.chance(0.7)]
        up, ticks = range(dice.whole(1, size - 1)), 60
    moved = dice.pick(*rates)

    def exact(index, t, move):
        table = rates | {moved: rates[moved] * move}
        return Steps(size, table, carried, activities, up, tick).index(index, t)

    model = r.RegenerativeModel(
        rates={pair: float(q) for pair, q in rates.items()},
        activities={
            i: r.Activity(r.Empirical([d * tick for d in law], list(law.values())), to=then)
            for i, (law, then) in activities.items()
        },
        carry_on=carried,
        restart=[p for p in rates if set(p) <= set(activities) and p not in carried],
        up=up,
        initial=0,
    )
    t = dice.beside(tick * dice.whole(1, ticks), tick / 16, tick)
    is_simple = size <= 4 and all(i < j for i, j in carried)
    indices = (*CURVES, *CURVES, *POINTWISE, "mttf", *STEADY)
    return Case(model, exact, t, indices, f"rates[{moved!r}]", is_simple)
