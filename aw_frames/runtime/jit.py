"""The one place that says how Numba compiles this package."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload

from aw_frames.runtime.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# An unsigned index spares the test for negative indexes, which blocks vectorisation.
unsigned: Callable[[Any], int] = numba.uint64
signed: Callable[[Any], int] = numba.int64
byte: Callable[[Any], int] = numba.uint8

# Kernels allocate nothing, so they can do without reference counts (`_nrt`).
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk where that is possible."""
    compiled = numba.njit(**_OPTIONS)(function)
    compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call, into the body of each caller."""
    compile_inline = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)
    return cast(Function, compile_inline(function))


def by_class_of(argument: str, *pairs: tuple[type, Callable[..., Any]]) -> Callable[..., Any]:
    """Let kernels call one of like functions, as a named tuple's class says. Only that compiles."""
    choices, index = dict(pairs), list(inspect.signature(pairs[0][1]).parameters).index(argument)
    compiled = {kind: helper(function) for kind, function in choices.items()}

    def call(*arguments: Any) -> Any:
        return choices[type(arguments[index])](*arguments)

    def choose(*types: Any) -> Any:
        chosen = compiled[types[index].instance_class]
        return lambda *arguments: chosen(*arguments)  # noqa: PLW0108 - Numba wants Python code

    overload(call, jit_options=_OPTIONS, strict=False)(choose)
    return call


def pasted(function: Function) -> Function:
    """Paste a helper into its callers before they are typed.

    This compiles faster where there is one caller, and lets a helper return a view of an array.
    """
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))
