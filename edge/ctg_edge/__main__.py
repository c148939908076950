"""`python -m ctg_edge` is the `ctg-edge` command."""

import sys

from ctg_edge.cli import main

sys.exit(main())
