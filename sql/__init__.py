"""The set-based steps, one statement a file."""
