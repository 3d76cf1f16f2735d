"""The settings in pd.toml."""

from pd_pipeline.core.settings.root import Settings

__all__ = ["Settings"]
