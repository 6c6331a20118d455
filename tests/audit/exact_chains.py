"""Markov chains in ball arithmetic: the textbook formulas, with enough digits to be right."""

from flint import arb, arb_mat

from tests.audit.cases import FIRST, STEADY, ball, from_parts, steady


class Chain:
    """All the states that `rule`, which gives (state, rate) pairs, reaches from `start`."""

    def __init__(self, start, rule, is_up):
        self.states, self.edges = list(start), []
        for i, state in enumerate(self.states):
            for target, rate in rule(state):
                if rate and target != state:
                    if target not in self.states:
                        self.states.append(target)
                    self.edges.append((i, self.states.index(target), ball(rate)))
        self.size, self.up = len(self.states), [is_up(state) for state in self.states]
        self.start = [ball(start.get(state, 0)) for state in self.states]

    def _generator(self, until_failure, extra=0):
        matrix = arb_mat(self.size + extra, self.size + extra)
        for i, j, rate in self.edges:
            if self.up[i] or not until_failure:
                matrix[i, j] += rate
                matrix[i, i] -= rate
        return matrix

    def _reward(self, what):
        if what != "failures":
            return [arb(int(up == (what == "up"))) for up in self.up]
        rates = [arb(0)] * self.size
        for i, j, rate in self.edges:
            rates[i] += rate * int(self.up[i] and not self.up[j])
        return rates

    def _at(self, t, what, integrated, until_failure=False):
        matrix, reward = self._generator(until_failure, extra=1), self._reward(what)
        for i, rate in enumerate(reward):
            matrix[i, self.size] = rate
        row = (arb_mat([[*self.start, 0]]) * (matrix * ball(t)).exp()).entries()
        return row[-1] if integrated else sum(p * r for p, r in zip(row, reward, strict=False))

    def _resolve(self, s, what, until_failure=False):
        matrix = -self._generator(until_failure)
        for i in range(self.size):
            matrix[i, i] += s
        column = matrix.solve(arb_mat([[r] for r in self._reward(what)]), nonstop=True)
        return (arb_mat([self.start]) * column)[0, 0]

    def index(self, index, t):
        s = arb(2) ** -700  # the final-value theorem, at an s far below every rate
        if index in STEADY:
            return steady(index, *(self._resolve(s, what) for what in ("up", "down", "failures")))
        if index == "mttf":
            return self._resolve(s, "up", True)
        if index in FIRST:
            return self._at(t, "up" if index == "reliability" else "down", False, True)
        return from_parts(index, t, lambda what, integrated: self._at(t, what, integrated))

    def transform(self, index, s):
        what = "failures" if "failure" in index else "down" if index.startswith("un") else "up"
        found = self._resolve(ball(s), what, index in FIRST)
        return found / ball(s) if index == "expected_failures" else found
