"""Notice when the package's solving code is called, at no cost to any other code.

While somebody watches, each public function and method of that code is replaced by a wrapper that
reports the call. A profiler would see the same, but it slows SymPy several times over.
"""

import contextlib
import functools
import sys
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import FrameType, FunctionType, ModuleType
from typing import Any, NamedTuple

#: What solves a model. `decisions` is absent because it works only through these and the fits.
#: Units and structures only describe a system, and a paper's symbols hold no result.
_SOLVERS = (
    "models",
    "solvers",
    "simulation",
    "derivation",
    "process.compiler",
    *(f"symbolic.{part}" for part in ("indices", "modes", "process", "series")),
    *(
        f"papers.{paper}.{part}"
        for paper in ("liang", "zhang_lin", "wang", "su_zhang", "shi")
        for part in ("printed", "derived", "claims")
    ),
)
#: What estimates from data. Reading a log, and splitting it into durations, is not among them.
_FITS = (
    *(f"data.{part}" for part in ("fitting", "likelihood", "goodness", "power_law")),
    *(
        f"data.history.History.{method}"
        for method in ("mtbf", "availability", "mean_cumulative", "power_law")
        + ("laplace_test", "lewis_robinson_test")
    ),
)


class Use(NamedTuple):
    """The class or function that was used, and whether it is an estimate from data."""

    name: str
    is_fit: bool


#: Is told of each use, and of the frame that made the call.
Listener = Callable[[Use, FrameType], None]

_CACHED = type(functools.cache(len))
_listeners: list[Listener] = []
_originals: list[tuple[Any, str, Any]] = []
_inside = ContextVar("inside", default=False)


def use_of(thing: Any) -> Use | None:
    """What a call of this class or function would be a use of, if anything."""
    if isinstance(thing, type | FunctionType | _CACHED):
        name = getattr(thing, "__qualname__", "")
        for is_fit, places in enumerate((_SOLVERS, _FITS)):
            if f"{thing.__module__}.{name}.".startswith(_prefixes(places)):
                return Use(name.partition(".")[0], bool(is_fit))
    return None


@functools.cache
def _prefixes(places: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(f"reliability.{place}." for place in places)


@contextlib.contextmanager
def watch(listener: Listener) -> Iterator[None]:
    """Tell the listener of each call into solving code, and leave the package as it was."""
    _listeners.append(listener)
    try:
        if len(_listeners) == 1:
            sys.meta_path.insert(0, _WireOnImport)
            for name, module in list(sys.modules.items()):
                if name.startswith("reliability.") and module:
                    _wire(module)
        yield
    finally:
        _listeners.remove(listener)
        if not _listeners:
            sys.meta_path[:] = [finder for finder in sys.meta_path if finder is not _WireOnImport]
            while _originals:
                setattr(*_originals.pop())


def _wire(owner: ModuleType | type) -> None:
    home = owner.__module__ if isinstance(owner, type) else owner.__name__
    for name, member in list(vars(owner).items()):
        if name.startswith("_") and name != "__init__":
            continue
        if not callable(member) or getattr(member, "__module__", None) != home:
            continue
        if isinstance(member, type):
            _wire(member)
        elif use := use_of(member):
            _originals.append((owner, name, member))
            setattr(owner, name, _wired(member, use, isinstance(owner, type)))


@functools.cache  # pickle needs a wrapper that was imported earlier to be the present one
def _wired(function: Callable[..., Any], use: Use, is_method: bool) -> Callable[..., Any]:
    @functools.wraps(function)
    def wired(*arguments: Any, **keywords: Any) -> Any:
        if _inside.get():
            return function(*arguments, **keywords)
        # An inherited method goes by the name of the class that the student knows.
        seen = use._replace(name=type(arguments[0]).__name__) if is_method and arguments else use
        token = _inside.set(True)
        try:
            for listener in _listeners:
                listener(seen, sys._getframe(1))
            return function(*arguments, **keywords)
        finally:
            _inside.reset(token)

    return wired


class _WireOnImport:
    """An import hook, since much of the package is loaded only when it is first needed."""

    @staticmethod
    def find_spec(name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name.startswith("reliability.") else None
        if spec is None or not isinstance(spec.loader, SourceFileLoader):
            return None
        spec.loader = _Loader(name, spec.loader.path)
        return spec


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        token = _inside.set(True)  # importing a module is not using it
        try:
            super().exec_module(module)
        finally:
            _inside.reset(token)
        if _listeners:
            _wire(module)
