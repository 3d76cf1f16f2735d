"""The version of the store's and the warehouse's format."""

from pathlib import Path

from pd_pipeline.core.errors import InputError

# Raise this, and add a tested migration, whenever an earlier release would misread what this one stores.
# 2 added closed months, which a release that knows only 1 would restate.
# 3 leaves out of the store the amounts that their rows give, which a release that knows only 2 would take for unknown.
FORMAT_VERSION = 3


def refuse_newer(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this pd-pipeline reads up to version {FORMAT_VERSION}. "
            "It was written by a newer release: upgrade pd-pipeline. Nothing was changed."
        )
