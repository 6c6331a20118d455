r"""A process whose activities take whole numbers of ticks, as a delay differential equation.

Let b be the rate at which activities begin, and Ω_d say where one of length d ends. Then

    b(t) = p(t) B + Σ_d b(t - d) Ω_d F,    p'(t) = p(t) Q + Σ_d b(t - d) Ω_d (F - I),

with Q the exponential transitions, B those that begin an activity afresh, and F what follows an
activity. This is the method of steps: on each tick p and b are Taylor series, in ball arithmetic.
"""

import math

from flint import arb, arb_mat

from tests.audit.cases import FIRST, STEADY, ball, from_parts, steady


def _identity(size):
    return arb_mat([[int(i == j) for j in range(size)] for i in range(size)])


class Steps:
    """`activities` maps a state to ({ticks: chance}, {next state: chance}). It starts in 0."""

    def __init__(self, size, rates, carried, activities, up, tick):
        self.size, self.up, self.tick = size, up, tick
        self.rates, self.carried, self.activities = rates, carried, activities

    def _matrices(self, until_failure):
        n = self.size
        moving, inner, fresh, following = (arb_mat(n, n) for _ in range(4))
        failing, ending_down = arb_mat(n, 1), arb_mat(n, 1)
        for (i, j), rate in self.rates.items():
            if i in self.up or not until_failure:
                rate = ball(rate * self.tick)
                moving[i, j] += rate
                moving[i, i] -= rate
                inner[i, i] -= rate
                goes_on = (i, j) in self.carried and (j in self.up or not until_failure)
                (inner if goes_on else fresh)[i, j] += rate
                failing[i, 0] += rate * int(i in self.up and j not in self.up)
        timed = {i: a for i, a in self.activities.items() if i in self.up or not until_failure}
        for i, (_, then) in timed.items():
            for j, chance in then.items():
                following[i, j] = ball(chance)
                ending_down[i, 0] += ball(chance) * int(i in self.up and j not in self.up)
        ends = {}
        for d in {d for lengths, _ in timed.values() for d in lengths}:
            chances = arb_mat(n, n)
            for i, (lengths, _) in timed.items():
                chances[i, i] = ball(lengths.get(d, 0))
            ends[d] = chances * (inner * d).exp()
        return moving, inner, fresh, following, failing, ending_down, ends

    def _column(self, what):
        return arb_mat([[int((i in self.up) == (what == "up"))] for i in range(self.size)])

    def _at(self, t, what, integrated, until_failure=False):
        moving, _, fresh, following, failing, ending_down, ends = self._matrices(until_failure)
        n, (whole, part) = self.size, divmod(t / self.tick, 1)
        # Rows are Taylor coefficients times k!. They are kept until the next is below 1e-125.
        pace = 2 * max(float(-moving[i, i]) for i in range(n)) + 1e-9
        terms = next(k for k in range(2, 9999) if k * math.log(pace) - math.lgamma(k + 1) < -290)
        terms = terms + n

        def weights(x, shift):
            return arb_mat([[ball(x) ** (k + shift) / arb.fac_ui(k + shift) for k in range(terms)]])

        across, total = weights(1, 0), arb(0)
        p = arb_mat([[int(i == 0) for i in range(n)]])
        begun, atoms, change = [], [p], following - _identity(n)
        for step in range(whole + 1):
            ended, arrived = arb_mat(terms, n), arb_mat(1, n)
            for d, matrix in ends.items():
                if step >= d:
                    ended += begun[step - d] * matrix
                    arrived += atoms[step - d] * matrix
            if step:
                atoms.append((arrived * following).mid())
            p, rows = p + arrived * change, []
            for source in (ended * change).tolist():
                rows.append(p.entries())
                p = p * moving + arb_mat([source])
            series = arb_mat(rows)
            begun.append((series * fresh + ended * following).mid())
            p, jump = (across * series).mid(), (arrived * ending_down)[0, 0]
            if what == "failures":
                reward = (series * failing + ended * ending_down) * ball(1 / self.tick)
                total += jump
            else:
                reward = series * self._column(what)
            if integrated:
                total += (weights(part if step == whole else 1, 1) * reward)[0, 0] * ball(self.tick)
        if what == "failures" and not integrated and not part and jump > 1e-120:
            return math.inf
        return total if integrated else (weights(part, 0) * reward)[0, 0]

    def _resolve(self, s, what, until_failure):
        _, inner, fresh, following, failing, ending_down, ends = self._matrices(until_failure)
        n = self.size
        ending = sum((matrix * (-s * d).exp() for d, matrix in ends.items()), arb_mat(n, n))
        one = _identity(n)
        stay = (one - ending) * (one * s - inner).solve(one, nonstop=True)
        if what == "failures":
            reward = stay * failing + ending * ending_down
        else:
            reward = stay * self._column(what) * ball(self.tick)
        return (one - ending * following - stay * fresh).solve(reward, nonstop=True)[0, 0]

    def index(self, index, t):
        s = arb(2) ** -400
        if index in STEADY:
            return steady(index, *(self._resolve(s, w, False) for w in ("up", "down", "failures")))
        if index == "mttf":
            return self._resolve(s, "up", True)
        if index in FIRST:
            return self._at(t, "up" if index == "reliability" else "down", False, True)
        return from_parts(index, t, lambda what, integrated: self._at(t, what, integrated))
