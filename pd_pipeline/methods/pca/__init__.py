"""PCA ratings of non-bank intermediaries."""
