"""The provision for expected credit losses, by IFRS 9 or CECL."""
