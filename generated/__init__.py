"""The catalogue's likelihood modules, written by `densym generate`."""
