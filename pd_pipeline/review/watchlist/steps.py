"""The watchlist's steps that are not SQL."""

from pd_pipeline.review.sources import method_pds, methods

__all__ = ["method_pds", "methods"]
