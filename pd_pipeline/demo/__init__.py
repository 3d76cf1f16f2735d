"""A synthetic economy to try the pipeline on."""
