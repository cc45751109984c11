"""The process that serves: its socket, signals and log."""
