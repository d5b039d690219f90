"""Add ``.aw`` to each frame library when it is imported, without importing it ourselves."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, SupportsIndex

# Importing one of our modules registers its accessors, so that happens once.
_ACCESSORS = {
    "pandas": "aw_frames.accessors.pandas",
    "polars": "aw_frames.accessors.polars",
    "dask.dataframe": "aw_frames.accessors.dask",
}


class _LoadThenRegister(Loader):
    def __init__(self, spec: ModuleSpec) -> None:
        self._spec = spec
        self._loader: Any = spec.loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        module.__loader__ = self._spec.loader = self._loader
        self._loader.exec_module(module)
        import_module(_ACCESSORS[self._spec.name])


class _Watcher(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in _ACCESSORS:
            return None
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            if hasattr(finder, "find_spec") and (spec := finder.find_spec(name, path, target)):
                spec.loader = spec.loader and _LoadThenRegister(spec)
                return spec
        return None


class _WatcherFirst(list[Any]):
    """``sys.meta_path``, in which a finder that is put first later cannot hide the libraries."""

    def insert(self, index: SupportsIndex, finder: Any) -> None:
        super().insert(index, finder)
        self.sort(key=lambda finder: not isinstance(finder, _Watcher))


def register_accessors() -> None:
    """Register with the libraries that are loaded, and watch for the others."""
    if not any(isinstance(finder, _Watcher) for finder in sys.meta_path):
        sys.meta_path = _WatcherFirst([_Watcher(), *sys.meta_path])
    for library, accessor in _ACCESSORS.items():
        if sys.modules.get(library):
            import_module(accessor)
