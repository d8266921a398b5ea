"""check.html, a second checker of certificates, which runs offline in a browser.

It follows docs/certificates.md, and shares no code with the Python checker. Keep it so: a fault
then has to be made twice to go unnoticed.
"""

from importlib.resources import files


def page() -> bytes:
    """The bytes of check.html, which are the same for every election."""
    return files(__name__).joinpath("check.html").read_bytes()
