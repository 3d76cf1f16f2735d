"""The steps to the final PD that are not SQL."""

from pd_pipeline.pd.sources import methods

__all__ = ["methods"]
