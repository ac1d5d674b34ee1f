"""A property that is computed once, without a lock."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from ccdea_core.errors import CcdeaError

Value = TypeVar("Value")


class lazy_property(Generic[Value]):  # noqa: N801
    """Compute a property when it is first read, and keep the value on the instance.

    The standard library's version holds one lock for all instances on Python 3.11, so one browser
    tab's long computation would hold up every other tab's. Without a lock, two threads may both
    compute the same value, which is harmless.

    A `CcdeaError` is kept too, so that a faulty file is not read again on every redraw.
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
