"""Compile the kernels, each for the one signature that its annotations give, and cache them."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NewType, TypeVar, get_args

import llvmlite.binding
import numba
from filelock import FileLock
from numba.core.caching import UserProvidedCacheLocator

from .... import cache as folders
from ...params import KERNEL_GROUPS
from .linking import LinkOnlyCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
# An index that is known not to be negative, which spares Numba's test for that.
Index = NewType("Index", int)

# Kernels allocate nothing, so they run without Numba's reference counting.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INNER_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": LinkOnlyCompiler}
_SCALARS = {
    int: numba.int64,
    Index: numba.uint32,
    float: numba.float64,
    bool: numba.boolean,
    None: numba.void,
}
_inner: list[Any] = []
_entries: list[Any] = []


def kernel(function: Function) -> Function:
    """A function that only other kernels call. It must be defined before its callers."""
    _inner.append(numba.njit(function, **_INNER_OPTIONS))
    return _inner[-1]


def inlined(function: Function) -> Function:
    """A small kernel in a hot loop."""
    _inner.append(numba.njit(function, forceinline=True, **_INNER_OPTIONS))
    return _inner[-1]


def entry(function: Function) -> Function:
    """A kernel that Python calls, once `load` has run. The cache holds it with its callees."""
    _entries.append(numba.njit(function, **_OPTIONS))
    return _entries[-1]


def cache_key(kernels: Path) -> str:
    """A digest of everything that the machine code of the kernels in this folder depends on.

    Numba's own key misses a change to a callee in another file. The parameters' values are data,
    so only their names and types count.
    """
    key = hashlib.sha256()
    for source in sorted(kernels.rglob("*.py")):
        key.update(source.read_bytes())
    key.update(repr([group.__annotations__ for group in KERNEL_GROUPS]).encode())
    cpu = llvmlite.binding.get_host_cpu_name(), llvmlite.binding.get_host_cpu_features().flatten()
    key.update(repr((numba.__version__, sys.version, cpu, numba.config.BOUNDSCHECK)).encode())
    return key.hexdigest()[:16]


@cache
def cache_folder() -> Path:
    return folders.cache_folder("search", cache_key(Path(__file__).parents[1]))


class Locator(UserProvidedCacheLocator):
    """Tells Numba to use `cache_folder`."""

    def get_cache_path(self) -> str:
        return str(cache_folder())

    @classmethod
    def from_function(cls, function: Any, source: str) -> "Locator":
        return cls(function, source)


def is_cached() -> bool:
    return (cache_folder() / "complete").exists()


def load() -> None:
    """Read the entry kernels from the cache, compiling them first if they are not there."""
    if _entries[-1].signatures:
        return
    with FileLock(cache_folder() / "lock"):
        if not is_cached():
            for dispatcher in _inner:
                _compile(dispatcher)
        for dispatcher in _entries:
            _enable_caching(dispatcher)
            _compile(dispatcher)
        (cache_folder() / "complete").touch()


def _enable_caching(dispatcher: Any) -> None:
    users_choice = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.Locator"
    try:
        dispatcher.enable_caching()
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = users_choice


def _compile(dispatcher: Any) -> None:
    if not dispatcher.signatures:
        *arguments, result = map(_numba_type, dispatcher.py_func.__annotations__.values())
        dispatcher.compile(result(*arguments))
        dispatcher.disable_compile()


def _numba_type(hint: Any) -> Any:
    if hint in _SCALARS:
        return _SCALARS[hint]
    if get_args(hint):
        return numba.types.Tuple([_numba_type(part) for part in get_args(hint)])
    if issubclass(hint, tuple):
        return numba.typeof(hint(*(field() for field in hint.__annotations__.values())))
    return hint._numba_type_
