"""Put an answer into the assignment's own symbols and a plain form, and compare it."""

import contextlib
import functools
import itertools
from collections.abc import Callable, Iterator, Mapping, ValuesView
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from reliability.symbolic.comparison import entries, match
from reliability.symbolic.equality import typed
from reliability.symbolic.spelling import names_in, plain, renamed

_FORMULAS = sp.Basic | sp.MatrixBase
_IN_PIECES = (sp.Piecewise, sp.Min, sp.Max, sp.Abs, sp.sign, sp.Heaviside)
#: `match` samples near 1. A formula in pieces is also tried with each symbol this much further out.
_FAR = (sp.Rational(1, 1000), 1000)
_LONGEST = 10**6  # entries that are taken from a generator, which may have no end
#: What SymPy raises when it cannot find a value or a limit.
_NO_VALUE = (ArithmeticError, NotImplementedError, TypeError, ValueError, sp.PoleError)


def each(value: Any, change: Callable[[Any], Any]) -> Any:
    """A value, or matrices, lists and tuples of them, with every entry changed."""
    if isinstance(value, sp.MatrixBase):
        return value.applyfunc(change)
    if isinstance(value, list | tuple):
        return [each(entry, change) for entry in value]
    return change(value)


def listed(value: Any) -> Any:
    """A value with its arrays, tuples and generators as lists. A generator is used up."""
    if isinstance(value, np.ndarray | np.generic | sp.NDimArray):
        value = value.tolist()
    elif isinstance(value, sp.MatrixExpr):
        value = value.doit()
    elif isinstance(value, Iterator):
        value = list(itertools.islice(value, _LONGEST))
    if isinstance(value, list | tuple | sp.Tuple | ValuesView | range):
        return [listed(entry) for entry in value]
    return value


def solved(entry: Any, like: Any) -> Any:
    """The right side of an equation such as `dsolve` returns, unless an equation is wanted."""
    if not isinstance(entry, sp.Equality) or any(isinstance(x, sp.Rel) for x in entries(like)):
        return entry
    return entry.rhs if isinstance(entry.lhs, sp.Symbol | AppliedUndef) else entry


def symbols_in(value: Any) -> set[Any]:
    """The free symbols of a formula, or of a list or array of them."""
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = value.tolist()
    if isinstance(value, list | tuple):
        return set().union(*map(symbols_in, value))
    return set(value.free_symbols) if isinstance(value, _FORMULAS) else set()


def _symbols(variables: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in variables.items() if isinstance(value, sp.Symbol)}


def _known(given: Mapping[str, Any], namespace: Mapping[str, Any], like: Any) -> dict[str, Any]:
    """The symbols that were given, and those that a test uses, by the names of their variables."""
    ours = {symbol.name: symbol for symbol in sorted(symbols_in(like), key=sp.srepr)}
    known = {name: ours.get(x.name, x) for name, x in _symbols(given).items()}
    for name, symbol in [*_symbols(namespace).items(), *ours.items()]:
        if symbol in ours.values() and symbol not in known.values() and not name.startswith("_"):
            known[name if name not in known else f"{name} ({symbol})"] = symbol
    return known


def respelt(
    value: Any, given: Mapping[str, Any], namespace: Mapping[str, Any], like: Any = None
) -> Any:
    """A value with each symbol that stands for a known one replaced by it.

    A symbol is known by its name, whatever its assumptions or spelling; failing that, by the name
    of the given variable; failing that, by being what the student has put in that variable.
    """
    known = _known(given, namespace, like)
    ours = [*known.values(), *sorted(symbols_in(like), key=sp.srepr)]
    exact = {symbol.name: symbol for symbol in ours}
    spelt = {plain(name): x for name, x in [*known.items(), *exact.items()]}
    held = {x: known[name] for name, x in _symbols(namespace).items() if name in known}
    renaming = {
        x: exact.get(x.name) or spelt.get(plain(x.name)) or held.get(x, x)
        for x in symbols_in(value)
        if isinstance(x, sp.Symbol)
    }
    functions = {plain(f.name): f for f in names_in(like) if not isinstance(f, sp.Symbol)}
    for f in names_in(value) if functions else ():
        if not isinstance(f, sp.Symbol):
            renaming[f] = functions.get(plain(f.name), f)
    found = renamed(value, {old: new for old, new in renaming.items() if old != new})
    return np.asarray(found) if isinstance(value, np.ndarray) else found


def strangers(
    name: str, value: Any, given: Mapping[str, Any], namespace: Mapping[str, Any], like: Any = None
) -> str:
    """A sentence on the symbols of a respelt answer that are not the assignment's, if any."""
    known = _known(given, namespace, like)
    unknown = sorted(map(str, symbols_in(value) - set(known.values()) - symbols_in(like)))
    if not unknown or not known:
        return ""
    return (
        f"{name} has the symbol{'s' * (len(unknown) > 1)} {', '.join(unknown)}, "
        f"but the given symbols are {', '.join(known)}."
    )


def lost(value: Any, given: Mapping[str, Any], namespace: Mapping[str, Any], like: Any) -> str:
    """A sentence on the symbols that an answer lacks because their variables now hold numbers."""
    missing = symbols_in(like) - symbols_in(value)
    names = [
        name
        for name, symbol in _symbols(given).items()
        if symbol in missing and not symbols_in(namespace.get(name))
    ]
    if not names:
        return ""
    return (
        f"The answer should be in symbols, but you have given other values to {', '.join(names)}. "
        "Run the first cell again, and then your answer."
    )


def special(found: Any, values: Mapping[Any, Any], expected: Any) -> Any:
    """An answer with its symbols replaced in turn, or taken to the limit where that fails."""
    integrals = [x for entry in entries(found) for x in entry.atoms(sp.Integral)]
    single = all(len(x.limits) == 1 and not x.function.has(sp.Integral) for x in integrals)
    if integrals and single and sp.oo not in values.values():
        # A single integral may take minutes in symbols, and no time once the numbers are in.
        with contextlib.suppress(*_NO_VALUE):
            direct = each(found, lambda entry: entry.subs(list(values.items())))
            if equal(direct, expected):
                return direct
    return each(found, lambda entry: _at(entry, values))


def _at(entry: Any, values: Mapping[Any, Any]) -> Any:
    try:
        for key, value in values.items():
            entry = _worked_out(entry)
            direct = sp.nan if value == sp.oo else entry.subs(key, value)
            if direct.has(sp.nan, sp.zoo):
                # Rounding would keep the terms of 0/0 from cancelling. The result is still inexact.
                direct = _limit(typed(entry), key, value) * (1.0 if entry.has(sp.Float) else 1)
            entry = direct
    except _NO_VALUE:
        return sp.nan
    return entry


def _limit(entry: Any, key: Any, value: Any) -> Any:
    """SymPy takes minutes over a nested quotient, as `LUsolve` leaves, unless it is reduced."""
    with contextlib.suppress(ValueError, sp.polys.BasePolynomialError):
        field = sp.QQ.frac_field(*sorted(entry.free_symbols, key=str))
        entry = field.to_sympy(field.from_sympy(entry))
        if value != sp.oo and not (direct := entry.subs(key, value)).has(sp.nan, sp.zoo):
            return sp.factor(direct)
    return sp.limit(entry, key, value)


@functools.lru_cache(maxsize=64)
def _worked_out(entry: Any) -> Any:
    return entry.doit()


def equal(found: Any, expected: Any, rtol: float = 1e-9) -> bool:
    """Whether an answer is the expected one. A row, a column and a list are all alike."""
    try:
        if isinstance(expected, str):
            return bool(found == expected)
        found, expected = _squeezed(found), _squeezed(expected)
        if symbols_in(expected) or symbols_in(found) or isinstance(expected, bool | Mapping):
            return all(match(a, b, rtol).holds for a, b in _near_and_far(found, expected))
        if any(isinstance(entry, str) for entry in entries(found)):
            return False  # though NumPy would read it as a number
        one, other = np.array(found, dtype=complex), np.array(expected, dtype=complex)
        one, other = one.squeeze(), other.squeeze()
        scale = np.where(other == 0, np.abs(other).max() or 1, np.abs(other))
        agree = (one == other) | (np.isfinite(other) & (np.abs(one - other) <= rtol * scale))
        return one.shape == other.shape and bool(agree.all())
    except (*_NO_VALUE, AttributeError):
        return False  # an answer of the wrong kind is a wrong answer


def _squeezed(value: Any) -> Any:
    """Nested lists, in which a list or a matrix of one entry has become that entry."""
    value = value.tolist() if isinstance(value, sp.MatrixBase | np.ndarray) else value
    if not isinstance(value, list | tuple):
        return value
    return _squeezed(value[0]) if len(value) == 1 else [_squeezed(entry) for entry in value]


def _near_and_far(found: Any, expected: Any) -> Iterator[list[Any]]:
    yield [found, expected]
    if any(isinstance(entry, sp.Basic) and entry.has(*_IN_PIECES) for entry in entries(found)):
        for symbol, factor in itertools.product(sorted(symbols_in(found), key=str), _FAR):
            if not symbol.is_integer:
                yield renamed([found, expected], {symbol: factor * symbol})
