"""One file for each command: its own flags, and its steps."""
