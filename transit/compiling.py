"""Compile a function with numba, and keep the result on disk wherever that is allowed."""

import ast
import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
ROOT = Path(__file__).parents[1]
PACKAGES = ("demand", "transit", "optimizer")


def compiled(function: Function) -> Function:
    """The function as a kernel that releases the interpreter's lock, for our own threads to run.

    Numba's threading layers are left alone: they are not safe in a worker that forks.
    """
    # Numba watches only a kernel's own file, though it builds in the functions, constants and
    # types of others. It names its files for the function, so that name covers all the sources.
    digest = _digest(function.__module__)
    function.__qualname__ += f"_{digest}"
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        kernel = numba.njit(cache=True, **options)(function)
    except RuntimeError:
        # Neither the installation nor the home folder can be written, so each process compiles.
        return cast(Function, numba.njit(**options)(function))
    if not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        _delete_outdated(Path(kernel.stats.cache_path), function.__module__, digest)
    return cast(Function, kernel)


def inlined(function: Function) -> Function:
    """A step of other kernels that is too small to be worth a call, and is never called alone."""
    return cast(Function, numba.njit(inline="always")(function))


@cache
def _digest(module: str) -> str:
    """A hash of a module's source, and of all that it imports from the project, however deeply."""
    sources, waiting = {}, [module]
    while waiting:
        if (name := waiting.pop()) not in sources:
            sources[name], imported = _source_and_imports(name)
            waiting += imported
    return hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).hexdigest()[:16]


@cache
def _source_and_imports(module: str) -> tuple[bytes, list[str]]:
    """Both are empty for a name that is no module, as in `from module import function`."""
    path = ROOT.joinpath(*module.split("."))
    file = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    source = file.read_bytes() if file.is_file() else b""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [f"{node.module}", *(f"{node.module}.{alias.name}" for alias in node.names)]
    return source, [name for name in names if name.partition(".")[0] in PACKAGES]


@cache
def _delete_outdated(folder: Path, module: str, digest: str) -> None:
    for file in folder.glob(f"{module.rpartition('.')[2]}.*.nb[ic]"):
        if digest not in file.name:
            with suppress(OSError):
                file.unlink()
