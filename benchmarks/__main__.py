"""Every speed figure in one run of some minutes: `python -m benchmarks`, on a quiet machine."""

import argparse
import platform

from benchmarks import any_family, browser, growth, peers
from surrogate_core.runtime import thread_count

PARTS = {
    "peers": peers.main,
    "families": any_family.main,
    "growth": growth.main,
    "browser": browser.main,
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
chosen = parser.parse_args().only
print(f"{platform.platform()}, Python {platform.python_version()}, {thread_count()} threads")
for name in chosen:
    PARTS[name]()
