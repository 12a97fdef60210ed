#!/bin/sh
# Double-click this on a Mac to open Surrogate Lab. It finds a Python and runs start.py with it.

stop() {
    printf '\nPress Enter to close this window. ' >&2
    read -r _
    exit "$1"
}

script="$(dirname "$0")/start.py"
if [ ! -f "$script" ]; then
    echo "start.py is not beside this file. Keep the whole Surrogate Lab folder together." >&2
    stop 1
fi

# A Mac's own python3 is too old, and may stand before a newer one.
for python in python3.13 python3.12 python3.11 python3.14 python3.15 python3; do
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
        "$python" "$script" "$@" || stop $?
        exit 0
    fi
done
echo "Surrogate Lab needs Python 3.11 or newer, and none was found." >&2
echo "Install Python 3.13 from https://www.python.org/downloads/ and open this file again." >&2
stop 1
