"""Finds the packages, so that a new method needs no entry here. The rest is in pyproject.toml."""

from setuptools import find_packages, setup

# These three are folders at the top of the repository, and install under pd_pipeline.
MAPPED = ["pd_pipeline.assets", "pd_pipeline.expectations", "pd_pipeline.sql"]

setup(packages=[*find_packages(include=["pd_pipeline", "pd_pipeline.*"]), *MAPPED])
