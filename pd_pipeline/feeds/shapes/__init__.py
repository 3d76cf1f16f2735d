"""Finding a file's header and rows, and giving them the shape of the feed."""
