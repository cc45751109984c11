"""Warm worker processes, which keep parsing, solving and writing away from the event loop.

The server's side is `pool` and `process`. A worker runs `child`, which calls `jobs`.
"""
