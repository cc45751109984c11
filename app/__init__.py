"""The service and the command line."""

# `app` in the checkout, and `tswap_fleet` once installed, where `app` would shadow users' own.
PACKAGE = __name__
