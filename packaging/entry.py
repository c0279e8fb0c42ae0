"""The script that PyInstaller freezes."""

import sys

from lifespanlab.cli.main import main

sys.exit(main())
