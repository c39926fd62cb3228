"""Answer imports of released names that have moved.

A module that has moved gets a stand-in, which looks each name up anew. A module that is still
there, but has lost some names, is told where to find them.
"""

import functools
import importlib
import inspect
import sys
from collections.abc import Callable, Sequence
from importlib.abc import InspectLoader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

# Each package adds its own, as `install` describes.
MODULES: dict[str, str] = {}
NAMES: dict[str, str] = {}
PACKAGES: set[str] = set()
RENAMED_ARGUMENTS: dict[str, dict[str, str]] = {}
_WITH_LOST_NAMES: set[str] = set()
_before_patching: dict[tuple[ModuleType, str], Any] = {}


def _home_of(module: str, name: str) -> tuple[ModuleType, str]:
    home, _, new_name = (NAMES.get(f"{module}:{name}") or MODULES[module]).partition(":")
    return importlib.import_module(home), new_name or name


def _with_old_arguments(function: Callable[..., Any], renamed: dict[str, str]) -> Any:
    @functools.wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        return function(*arguments, **{renamed.get(key, key): named[key] for key in named})

    old_name = {new: old for old, new in renamed.items()}
    signature = inspect.signature(function)
    parameters = [
        parameter.replace(name=old_name.get(name, name))
        for name, parameter in signature.parameters.items()
    ]
    call.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    return call


class _StandIn(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name == "__all__":
            prefix = f"{self.__name__}:"
            moved = [key.removeprefix(prefix) for key in NAMES if key.startswith(prefix)]
            own = vars(importlib.import_module(MODULES[self.__name__]))
            return [*moved, *(key for key in own if not key.startswith("_"))]
        if name.startswith("__"):
            raise AttributeError(name)
        if f"{self.__name__}.{name}" in MODULES:
            return importlib.import_module(f"{self.__name__}.{name}")
        found = getattr(*_home_of(self.__name__, name))
        renamed = RENAMED_ARGUMENTS.get(f"{self.__name__}:{name}")
        return _with_old_arguments(found, renamed) if renamed else found

    def __setattr__(self, name: str, value: Any) -> None:
        """A changed constant, or a patched function, must reach the code that uses it."""
        if name.startswith("__") or isinstance(value, _StandIn):
            super().__setattr__(name, value)
        else:
            home, new_name = _home_of(self.__name__, name)
            _before_patching.setdefault((home, new_name), getattr(home, new_name, None))
            setattr(home, new_name, value)

    def __delattr__(self, name: str) -> None:
        """Patching tools undo their work this way, as they find no value stored here."""
        home, new_name = _home_of(self.__name__, name)
        setattr(home, new_name, _before_patching.pop((home, new_name)))


def _finder_of_lost_names(module: str) -> Callable[[str], Any]:
    def find(name: str) -> Any:
        if f"{module}:{name}" not in NAMES:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(*_home_of(module, name))

    return find


class _LoaderWithLostNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = _finder_of_lost_names(self.name)
        super().exec_module(module)


class _Importer(MetaPathFinder, InspectLoader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in MODULES:
            return ModuleSpec(name, self, is_package=name in PACKAGES)
        if name in _WITH_LOST_NAMES and (spec := PathFinder.find_spec(name, path)):
            spec.loader = _LoaderWithLostNames(name, str(spec.origin))
            return spec
        return None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _StandIn(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        pass

    def get_source(self, name: str) -> str:
        """What `python -m` runs for the old name."""
        return f"import runpy; runpy.run_module({MODULES[name]!r}, run_name='__main__')"


def install(
    names: dict[str, str],
    modules: dict[str, str] | None = None,
    packages: Sequence[str] = (),
    renamed_arguments: dict[str, dict[str, str]] | None = None,
) -> None:
    """Modules are keyed by their old names, and the others by "old.module:name"."""
    NAMES.update(names)
    MODULES.update(modules or {})
    PACKAGES.update(packages)
    RENAMED_ARGUMENTS.update(renamed_arguments or {})
    _WITH_LOST_NAMES.update({name.partition(":")[0] for name in names} - MODULES.keys())
    if not any(isinstance(finder, _Importer) for finder in sys.meta_path):
        # First, or a folder of old bytecode left by an upgrade would pass for the package.
        sys.meta_path.insert(0, _Importer())
