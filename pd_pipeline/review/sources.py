"""The methods, as the stages that build on them see them."""

from pd_pipeline.methods.registry import METHODS

# Those that give entities a PD.
SOURCES = {name: method.pds for name, method in METHODS.items() if method.pds}
LABELS = {name: method.label for name, method in METHODS.items()}
