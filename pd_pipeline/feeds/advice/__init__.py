"""Helping a user to the settings that read a file."""
