"""Builds the manual as a site that needs no network: `python -m manual`, or `make docs`."""

from pathlib import Path

ROOT = Path(__file__).parent.parent
