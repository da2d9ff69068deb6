import sys

from annualhours.commands.main import main

sys.exit(main())
