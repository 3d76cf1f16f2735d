"""Expected loss and Basel IRB capital per facility."""
