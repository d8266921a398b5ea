"""Runs `hybrid.py` on whole elections: whose turn it is, in which process, and the `Result`."""
