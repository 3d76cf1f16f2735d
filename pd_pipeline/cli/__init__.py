"""The command line. Large libraries are imported only when needed, so that `--help` and `sql` start at once."""

from pd_pipeline.cli import closing, manual, operations, pipeline, projects, pull, report, results, run
from pd_pipeline.cli.group import main

__all__ = ["main"]

for _command in (
    *projects.COMMANDS,
    pull.pull,
    *pipeline.COMMANDS,
    run.run,
    *operations.COMMANDS,
    *results.COMMANDS,
    report.report,
    *closing.COMMANDS,
    manual.manual,
):
    main.add_command(_command)
