"""The command line. A command imports what it needs when it runs, so that `--help` and `sql` start at once."""

from pd_pipeline.cli import pipeline, results, starting
from pd_pipeline.cli.group import main

__all__ = ["main"]

for _command in (*starting.COMMANDS, *pipeline.COMMANDS, *results.COMMANDS):
    main.add_command(_command)
