"""A replication of: AUTHORS, TITLE, JOURNAL, YEAR.

Run it with:  python -m reliability reproduce replication.py

The paper below is imaginary, and so is its misprint. Replace
each of the three parts with your own.

Version read: SAY WHICH, AND WHETHER IT IS A SCAN.
Not checked:  LIST THE RESULTS THAT YOU LEFT ALONE, AND WHY.
"""

import sympy as sp

from reliability import Exponential, Parallel
from reliability.papers import Ledger

lam, mu = sp.symbols("lambda mu", positive=True)


# 1. Ours, from the assumptions alone.
def model(repair_rate: float) -> Parallel:
    """Two units that both run, and one crew."""
    repair = Exponential(rate=repair_rate)
    return Parallel(n=2, crews=1, failure_rate=0.01, repair=repair)


def our_mttf(repair_rate: float) -> float:
    return model(repair_rate).mttf()


formulas = model(1).symbolic()

# 2. Theirs, exactly as printed. Numbers go in quotes.
availability = 1 - 2 * lam**2 / ((lam + mu) ** 2 + lam**2)
mttf = (3 * lam - mu) / (2 * lam**2)
table_1 = {0.1: "650.0", 0.5: "2650.0", 1: "5150.0"}

# 3. One against the other, in the paper's order.
ledger = Ledger(authors="AUTHORS", title="TITLE")
ledger.definition(
    "Section 2",
    "Two units, one crew, and exponential times",
    note="Both units run. The paper says so in its assumption 3.",
)
ledger.formula(
    "(4)",
    "The steady availability",
    availability,
    formulas.steady_availability(),
)
ledger.formula(
    "(5)",
    "The mean time to the first failure",
    mttf,
    formulas.mttf(),
    corrected={3 * lam - mu: 3 * lam + mu},
    correction="The minus should be a plus, which Table 1 uses",
    cause="misprint",
)
ledger.table("Table 1", "The MTTF, by repair rate", table_1, our_mttf)
