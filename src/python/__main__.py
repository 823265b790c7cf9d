"""The launcher runs this folder, which puts the package on the module path."""

import sys

from tgcscan.plot.cli import main

sys.exit(main(sys.argv[1:]))
