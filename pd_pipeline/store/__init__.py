"""The store and the published warehouse."""
