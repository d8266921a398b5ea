"""Finding files, and writing them so that a failure never leaves half of one."""

import os
from contextlib import suppress

from dodgson_greedy.errors import InputError

_PERMISSION_BITS = 0o777


def files_named(word: str) -> list[str]:
    """The sorted matches of a pattern with `*` or `?`. A word that is a file's own name, or that
    matches nothing, stands for itself."""
    is_pattern = "*" in word or "?" in word
    if not is_pattern or os.path.lexists(word):
        return [word]
    from glob import glob

    # A bracket is more often part of a name, as in "Votes [2024]", than of a pattern.
    with_literal_brackets = word.replace("[", "[[]")
    matches = glob(with_literal_brackets) or glob(word)
    return sorted(matches) or [word]


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace `path` with `content` (text as UTF-8) in one step, or leave it as it was."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            # A device or a pipe, such as /dev/stdout, must be written to and never replaced.
            with open(path, "wb") as stream:
                stream.write(data)
        else:
            _replace(os.path.realpath(path), data)
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot write: {error.strerror}") from None


def check_output(path: str | os.PathLike[str], *inputs: str | os.PathLike[str]) -> None:
    """Before long work, refuse an output path that cannot be written or that is an input."""
    name = os.fspath(path)
    if name == "-":
        raise InputError("this output needs a file's name, and - is none")
    if os.path.isdir(name):
        raise InputError(f"{name}: cannot write: it is a folder")
    folder = os.path.dirname(name) or "."
    if not name or not os.path.isdir(folder):
        raise InputError(f"{name}: cannot write: its folder does not exist")
    if not os.path.isfile(name):
        return
    for source in inputs:
        if os.path.exists(source) and os.path.samefile(name, source):
            raise InputError(f"{name}: this would overwrite the input; name another file")


def _replace(target: str, data: bytes) -> None:
    draft = os.path.join(os.path.dirname(target), f".dodgson-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            os.chmod(draft, os.stat(target).st_mode & _PERMISSION_BITS)
        os.replace(draft, target)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)
