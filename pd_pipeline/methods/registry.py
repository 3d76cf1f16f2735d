"""The one list of the methods, in the order in which results show them."""

from importlib import import_module

from pd_pipeline.core.stage import Method

_FOLDERS = [
    "segments",
    "behaviour",
    "pca",
    "repayment",
    "edf",
]

METHODS: dict[str, Method] = {name: import_module(f"{__package__}.{name}.method").METHOD for name in _FOLDERS}
