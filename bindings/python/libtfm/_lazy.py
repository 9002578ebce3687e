"""Attributes that are computed when they are first read."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar, cast

Value = TypeVar("Value")


class Lazy(Generic[Value]):
    """Like `functools.cached_property`, whose locks before Python 3.12 deadlock when attributes read each other.

    Threads that race may each compute the value, and all get the first one's.
    """

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> Value:
        if instance is None:
            return cast(Value, self)
        return cast(Value, vars(instance).setdefault(self._compute.__name__, self._compute(instance)))
