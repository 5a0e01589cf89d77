"""``python -m exactfd`` does the same as ``exactfd``."""

import sys

from exactfd.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
