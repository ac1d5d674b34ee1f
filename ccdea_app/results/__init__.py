"""Any result of the library as tables, charts and files. `kinds.py` lists the kinds of result."""

from ccdea_app.analyses.outcome import Presentation
from ccdea_app.results.files import ONE_TABLE, file_content
from ccdea_app.results.kinds import present

__all__ = ["ONE_TABLE", "Presentation", "file_content", "present"]
