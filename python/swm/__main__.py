"""The `swm` command, which is the same program as the binary."""

import signal
import sys

from . import _swm


def main() -> int:
    # Python's handler would keep Ctrl-C waiting until the command is done.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _swm.command(["swm", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
