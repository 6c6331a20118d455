"""Random timetables, with traps and very long stays, against the method of steps."""

import random
from fractions import Fraction

import pytest
from flint import ctx

from reliability import Activity, Empirical, RegenerativeModel
from tests.audit.cases import CURVES
from tests.audit.exact_steps import Steps


def timetable(dice):
    size = dice.randint(2, 5)
    lengths = [set(dice.choices([1, 1, 2, 3, 500], k=dice.choice([1, 1, 2]))) for _ in range(2)]
    laws = [dict.fromkeys(each, Fraction(1, len(each))) for each in lengths]
    timed = [0, *(i for i in range(1, size) if dice.random() < 0.7)]  # the others are traps
    shares = Fraction(7, 8), Fraction(1, 8)
    activities = {
        i: (dice.choice(laws), dict(zip(dice.sample(range(size), 2), shares, strict=True)))
        for i in timed
    }
    rates = {
        (i, j): Fraction(dice.randint(1, 8), 32)
        for i in timed
        for j in timed
        if i != j and activities[i][0] is activities[j][0] and dice.random() < 0.3
    }
    up = [0, *(i for i in timed[1:] if dice.random() < 0.4)]
    model = RegenerativeModel(
        rates={pair: float(rate) for pair, rate in rates.items()},
        activities={
            i: Activity(Empirical(list(law)), to=to) for i, (law, to) in activities.items()
        },
        carry_on=list(rates),
        up=up,
        initial=0,
    )
    return model, Steps(size, rates, list(rates), activities, up, Fraction(1))


def test_random_timetables():
    for seed in range(200):
        dice = random.Random(seed)
        model, steps = timetable(dice)
        index, t = dice.choice(CURVES), Fraction(dice.randint(1, 60), 2)
        with ctx.workprec(640):
            exact = float(steps.index(index, t))
        found = getattr(model, index)(float(t))
        assert found == pytest.approx(exact, rel=1e-10, abs=1e-100), (seed, index, t)
