"""Compile a function with numba, and keep the result on disk wherever that is allowed."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """It releases the interpreter's lock, so our own threads spread it over the cores.

    Numba's threading layers are left alone: they are not safe in a worker that forks.
    """
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        # Neither the installation nor the home folder can be written, so each process compiles.
        return cast(Function, numba.njit(**options)(function))
