"""`python -m fsw`."""

import sys

from fsw.cli import main

sys.exit(main())
