"""Running Great Expectations suites."""
