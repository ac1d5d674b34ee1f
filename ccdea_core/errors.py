"""The exceptions that bad input raises."""

from collections.abc import Iterable


class CcdeaError(ValueError):
    """Input that cannot be analysed. The message is written for the user."""


class DataError(CcdeaError):
    """A fault in the table.

    Attributes
    ----------
    cells : tuple of (unit, column)
        Every cell at fault, if the fault lies in cells.
    units : tuple of str
        The units that, left out, would mend it.
    """

    def __init__(
        self, message: str, cells: Iterable[tuple[str, str]] = (), units: Iterable[str] = ()
    ) -> None:
        super().__init__(message)
        self.cells = tuple(cells)
        self.units = tuple(dict.fromkeys([*units, *(unit for unit, _ in self.cells)]))


class ModelError(CcdeaError):
    """A fault in a setting.

    Attributes
    ----------
    field : str
        The argument at fault, such as ``"alpha"`` or ``"direction"``.
    """

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.field = field


def listing(items: Iterable[object], most: int = 8) -> str:
    """Join items for a message, cutting a long list short."""
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
