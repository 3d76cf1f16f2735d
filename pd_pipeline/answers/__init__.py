"""The schema `answers`, which is where a newcomer starts, and the ranks of all published tables."""
