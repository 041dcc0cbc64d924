"""The `fks` command."""

import signal
import sys
from pathlib import Path

from fks import _native


def main() -> int:
    # Python's handler would wait for the command to end.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    name = "gperf" if Path(sys.argv[0]).stem == "gperf" else "fks"
    return _native.command([name, *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
