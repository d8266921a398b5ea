"""The certificate format's version, and the sizes beyond which one is refused."""

FORMAT_VERSION = 1
MAX_BYTES = 256 << 20
#: The most branches on one path of a tree.
MAX_DEPTH = 2000
#: Every number is below this.
MAX_NUMBER = 1 << 128

TOO_LARGE = f"the certificate exceeds the checker's limit of {MAX_BYTES >> 20} MiB"
