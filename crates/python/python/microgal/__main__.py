"""The ``microgal`` command, also run as ``python -m microgal``."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the command on ``sys.argv`` and return its exit status."""
    # Python's own handler would wait for the native code to finish.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["microgal", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
