"""``python -m ccdea_app.cli`` is the `ccdea` command."""

import sys

from ccdea_app.cli import main

sys.exit(main())
