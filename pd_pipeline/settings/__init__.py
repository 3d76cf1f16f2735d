"""The settings in pd.toml."""

from pd_pipeline.settings.loading import load_settings, parse_settings
from pd_pipeline.settings.root import Settings

__all__ = ["Settings", "load_settings", "parse_settings"]
