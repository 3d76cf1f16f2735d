"""What is wrong with a row, a file, a feed, or the feeds together."""
