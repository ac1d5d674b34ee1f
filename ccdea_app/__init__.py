"""What the pages and the command line share. Only the names in `__all__` are a public interface."""

from typing import TYPE_CHECKING

import lazy_loader

if TYPE_CHECKING:
    from ccdea_app.notebook import export, load, plot

__all__ = ["export", "load", "plot"]
# Imported on first use, so that `ccdea --help` does not wait for pandas.
__getattr__, __dir__, _ = lazy_loader.attach(__name__, submod_attrs={"notebook": __all__})
