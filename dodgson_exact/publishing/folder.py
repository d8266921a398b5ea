"""The published folder: its format, and putting it in place whole or not at all."""

import hashlib
import os
import re
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from dodgson_greedy.errors import InputError
from dodgson_greedy.support.words import listed_names

#: The page states it. A release must recognise the folders of every earlier version.
FORMAT_VERSION = 1
PAGE = "index.html"
BALLOTS = "ballots.toi"
CERTIFICATE = "certificate.json"
CHECKER = "check.html"
CHECKSUMS = "SHA256SUMS"
FILES = (BALLOTS, CERTIFICATE, CHECKER, PAGE, CHECKSUMS)

VERSION_ATTRIBUTE = "data-format-version"
_VERSION = re.compile(rf'<p {VERSION_ATTRIBUTE}="(\d+)"'.encode())


def sha256(data: bytes) -> str:
    """The checksum, as `sha256sum` prints it."""
    return hashlib.sha256(data).hexdigest()


def checksums(files: Mapping[str, bytes]) -> bytes:
    """The list that `sha256sum -c` verifies. It leaves itself out."""
    lines = [f"{sha256(files[name])}  {name}\n" for name in sorted(files) if name != CHECKSUMS]
    return "".join(lines).encode()


def check_destination(name: str) -> None:
    """Refuse any place but a new folder, an empty one, or an earlier publication as we wrote it."""
    folder = Path(os.path.realpath(name))
    try:
        if name in ("", "-"):
            cause = "--out needs a folder's name"
        elif not folder.parent.is_dir():
            cause = "the folder above it does not exist"
        elif not folder.exists():
            return
        elif not folder.is_dir():
            cause = "it is a file, not a folder"
        elif folder.samefile("."):
            cause = "it is the current folder; name a new one inside it"
        else:
            cause = _why_not_ours(folder)
    except OSError as error:
        cause = str(error.strerror)
    if cause:
        raise InputError(f"{name}: cannot publish there: {cause}")


def write_folder(name: str, files: Mapping[str, bytes]) -> None:
    """Write the files into a draft beside the folder, and then give the draft the folder's name."""
    folder = Path(os.path.realpath(name))
    draft = folder.with_name(f".dodgson-{os.urandom(6).hex()}.tmp")
    try:
        draft.mkdir()
        for file, data in files.items():
            with open(draft / file, "xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
        # Somebody may have put a file there during the count.
        check_destination(name)
        if folder.exists():
            _replace(folder, draft)
        else:
            draft.rename(folder)
    except OSError as error:
        raise InputError(f"{name}: cannot write: {error.strerror}") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _why_not_ours(folder: Path) -> str:
    """What replacing this folder would lose, or "" if nothing."""
    present = sorted(path.name for path in folder.iterdir())
    if not present:
        return ""
    advice = "name a new folder"
    if foreign := [name for name in present if name not in FILES or (folder / name).is_symlink()]:
        return f"it holds files that are not ours to replace ({listed_names(foreign, 3)}); {advice}"
    files = {name: (folder / name).read_bytes() for name in present}
    version = _VERSION.search(files.get(PAGE, b""))
    if not version or files.get(CHECKSUMS) != checksums(files):
        return f"its files are not as `dodgson publish` wrote them; {advice}"
    if int(version[1]) > FORMAT_VERSION:
        return f"a later release of dodgson wrote it; {advice}"
    return ""


def _replace(folder: Path, draft: Path) -> None:
    # No portable call exchanges two folders, so the old one steps aside until the new one stands.
    earlier = draft.with_suffix(".old")
    shutil.copymode(folder, draft)
    try:
        folder.rename(earlier)
        draft.rename(folder)
    except BaseException:
        if not folder.exists():
            earlier.rename(folder)
        raise
    # File by file, so that nothing else could ever go with them.
    with suppress(OSError):
        for name in FILES:
            (earlier / name).unlink(missing_ok=True)
        earlier.rmdir()
