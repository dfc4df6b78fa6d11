"""The `samaritan` command, which `python -m samaritan` runs as well."""

import sys

from samaritan import _import


def main() -> int:
    return _import("dashboard.cli").main()


if __name__ == "__main__":
    sys.exit(main())
