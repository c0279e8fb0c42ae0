import sys

from lifespanlab.cli.main import main

sys.exit(main())
