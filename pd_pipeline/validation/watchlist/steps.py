"""The watchlist's steps that are not SQL."""

from pd_pipeline.pd.sources import method_pds, methods

__all__ = ["method_pds", "methods"]
