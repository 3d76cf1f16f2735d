"""How a failure with a known cause looks on a run's page."""

import sys

import dagster as dg

from .jobs import INCOMPLETE_TAG

EXIT_CODE = "exit_code"
# The same advice for a person at a terminal, and for one in the UI.
WITH_FLAG, WITH_TAG = "give --allow-incomplete", f"launch the run with the tag {INCOMPLETE_TAG} set to true"


def show_stack_traces() -> None:
    if getattr(sys, "tracebacklimit", None) == 0:
        del sys.tracebacklimit


def plain_failure(message: str, exit_code: int) -> dg.Failure:
    """Dagster shows a stack trace for every failure. That of a known cause would only hide the cause."""
    sys.tracebacklimit = 0
    return dg.Failure(message.replace(WITH_FLAG, WITH_TAG), metadata={EXIT_CODE: exit_code}, allow_retries=False)
