#!/bin/sh
# Double-click to open the dashboard.
cd "$(dirname "$0")" || exit
# The python3 that comes with macOS is too old, and those that users install may not be on the PATH.
PATH="$PATH:/Library/Frameworks/Python.framework/Versions/Current/bin:/opt/homebrew/bin:/usr/local/bin"
for python in python3 python3.14 python3.13 python3.12 python3.11 python3.15; do
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
        exec "$python" run.py "$@"
    fi
done
echo "ccdea needs Python 3.11 or later. Install it from https://www.python.org/downloads/ and try again."
exit 1
