"""What each pass of the linker saves, found by leaving it out."""

import ast
import functools
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any
from unittest import mock

from benchmarks.common import table
from kinekit.apps import assembly
from kinekit.bench import frames
from kinekit.bench.meter import Meter
from kinekit.bench.result import Result
from kinekit.simulation.emulated_pico import EmulatedPico
from kinekit.toolchain.bundle import make_bundle
from kinekit.toolchain.linking import definitions, kernels, linker, naming, reachability, rules
from kinekit.toolchain.linking.modules import Symbol, read_module
from kinekit.toolchain.linking.resolving import resolved

_CASES = (functools.partial(frames.head_frame, True), frames.glove_frame, frames.coach_frame)


def savings() -> str:
    stock = functools.partial(make_bundle, stock=True)
    without: dict[str, AbstractContextManager[Any]] = {
        "Thumb kernels": mock.patch.object(linker, "ARCHITECTURES", ()),
        "Only what is reached": mock.patch.object(linker, "needed", _whole_modules),
        "Freeing start-up": mock.patch.object(linker, "spent", lambda *_: []),
        "Constants as numbers": mock.patch.object(definitions, "resolved", _with_own_constants),
        "Short attributes": mock.patch.object(naming, "shorten_attributes", lambda *_: {}),
        "Short parameters": mock.patch.object(naming, "shorten_parameters", lambda *_: None),
        "All of them, against `--stock`": mock.patch.object(assembly, "make_bundle", lambda *a, **_: stock(*a)),
    }
    linked = _measured()
    rows = [["(linked)", *(cell for r in linked for cell in (f"{r.us:,.0f} µs", f"{r.ram_bytes:,} bytes"))]]
    for name, patch in without.items():
        with patch:
            pairs = zip(linked, _measured(), strict=True)
        shares = [share for own, other in pairs for share in (own.us / other.us, own.ram_bytes / other.ram_bytes)]
        rows.append([name, *(f"{1 - share:.1%}" for share in shares)])
    _forget()
    return table(["Pass", *(cell for each in linked for cell in (f"`{each.case}`: time", "RAM"))], rows)


def _measured() -> list[Result]:
    _forget()
    return [case(Meter(EmulatedPico())) for case in _CASES]


def _forget() -> None:
    for module in (definitions, kernels, linker, reachability, rules):
        for function in vars(module).values():
            getattr(function, "cache_clear", lambda: None)()


def _whole_modules(roots: list[Symbol], pieces: Any) -> Any:
    """Every function, class and table of each module that is imported."""
    modules = {symbol.module for symbol in roots}
    modules = modules.union(*(read_module(each).imported for each in modules))
    symbols = (Symbol(module, name) for module in sorted(modules) for name in read_module(module).statements)
    every = [each for each in symbols if not isinstance(definitions.value_of(each), ast.Constant)]
    return reachability.needed([*roots, *every], pieces)


def _with_own_constants(symbol: Symbol, number_of: Callable[[Symbol], int | None]) -> Any:
    """Bytecode reads those of other modules as globals. Kernels, and other constants, still need the numbers."""
    written = read_module(symbol.module).statements[symbol.name]
    if hasattr(written, "value") or "micropython.viper" in ast.unparse(written):
        return resolved(symbol, number_of)
    return resolved(symbol, lambda other: number_of(other) if other.module == symbol.module else None)
