"""A cached property for frozen dataclasses that never waits."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from ccdea_core import CcdeaError

Value = TypeVar("Value")


class once(Generic[Value]):  # noqa: N801
    """Like `functools.cached_property`, whose lock in Python 3.11 spans all instances.

    With that lock, one tab's large file would hold up every other tab's. A `CcdeaError` is
    remembered too, so that a faulty file is not read again on every redraw.
    """

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> Value:
        if instance is None:
            return self  # type: ignore[return-value]
        name, known = self._compute.__name__, instance.__dict__
        if f"{name} error" in known:
            raise known[f"{name} error"].with_traceback(None)
        try:
            value = known[name] = self._compute(instance)
        except CcdeaError as error:
            known[f"{name} error"] = error
            raise
        return value
