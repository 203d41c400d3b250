"""`python -m hil`."""

import sys

from hil.cli.main import main

sys.exit(main())
