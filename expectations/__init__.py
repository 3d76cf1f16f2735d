"""The Great Expectations suites, one per feed and per result table."""
