"""Caches that last for one compile. Each round of a level asks about the same gates again."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])
_caches: list[Any] = []


def remembered(function: _Function) -> _Function:
    _caches.append(lru_cache(maxsize=2**18)(function))
    return cast("_Function", _caches[-1])


def forget() -> None:
    for cache in _caches:
        cache.cache_clear()
