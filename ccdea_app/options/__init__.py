"""Each option's spelling, words and help, declared once. `ccdea --help` needs no more than this."""

from ccdea_app.options.model import OPTIONS, every_weight
from ccdea_app.options.option import Option

__all__ = ["OPTIONS", "Option", "every_weight"]
