"""Probability of default by five methods, from monthly extracts to one DuckDB file.

The public Python surface is `__version__`, `pd_pipeline.cli.main` and `pd_pipeline.assets.definitions.defs`.
Every other name is internal.
"""

__version__ = "0.1.0"
