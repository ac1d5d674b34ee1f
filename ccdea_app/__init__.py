"""What the pages and the command line share. Only the names in `__all__` are a public interface."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ccdea_app.notebook import export, load, plot

__all__ = ["export", "load", "plot"]


def __getattr__(name: str) -> Any:
    # On first use, so that `ccdea --help` does not wait for pandas.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from ccdea_app import notebook

    return getattr(notebook, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
