"""Expected loss and Basel II IRB capital per exposure."""
