"""`python -m scenegraph`."""

import sys

from scenegraph.cli.app import main

if __name__ == "__main__":
    sys.exit(main())
