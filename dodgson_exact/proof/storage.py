"""Certificates as files, and checking one against an election."""

from __future__ import annotations

import json
import os
from collections.abc import Collection
from functools import cached_property
from typing import Any

from dodgson_exact.errors import CertificateError
from dodgson_exact.formats import READ_OPTIONS
from dodgson_exact.proof.checker import verify
from dodgson_exact.proof.limits import MAX_BYTES, TOO_LARGE
from dodgson_exact.proof.outline import check_outline, options_in
from dodgson_exact.system.files import write_atomically
from dodgson_greedy.election import Election
from dodgson_greedy.election.foreign import ElectionLike, as_election
from dodgson_greedy.errors import InputError

#: A file up to this size is parsed whatever it holds, which gives the more exact complaints.
SMALL_BYTES = 1 << 20


def check(election: ElectionLike, certificate: dict[str, Any] | str | os.PathLike[str]) -> None:
    """Verify a certificate in integers and without a solver.

    It returns if the certificate's `scores` and `winners` are true of this election under the
    certificate's `rule`, and otherwise raises `CertificateError` with the claim that fails.

    Args:
        election: The ballots as you read them. The certificate's `read_options` are not applied.
        certificate: What `certify` returned, or the path of a file that holds it.

    >>> from dodgson_exact import certify
    >>> election = Election.from_rankings([["a", "b"], ["b", "a"]], counts=[3, 2])
    >>> proof = certify(election)
    >>> check(election, proof)
    >>> check(election, proof | {"voters": 6})
    Traceback (most recent call last):
    dodgson_exact.errors.CertificateError: it is not about 5 voters
    """
    election = as_election(election)
    if isinstance(certificate, str | os.PathLike):
        certificate = CertificateFile(certificate).parsed_for(election)
    if isinstance(certificate, dict):
        _known_options(certificate.get("read_options", {}), also=election.read_options)
    names = [str(name) for name in election.candidates]
    verify(names, election.ranks, election.counts, certificate)


def certificate_text(certificate: dict[str, Any], most_bytes: int = MAX_BYTES) -> str:
    """JSON with one top-level key on each line, so that the claims can be read at its head."""
    lines = [
        f"{json.dumps(key)}:{json.dumps(value, separators=(',', ':'))}"
        for key, value in certificate.items()
    ]
    text = "{" + ",\n".join(lines) + "}\n"
    if len(text) > most_bytes:
        raise InputError(TOO_LARGE)
    return text


def save_certificate(certificate: dict[str, Any], path: str | os.PathLike[str]) -> None:
    """Write a certificate, unless it is too large ever to be checked."""
    write_atomically(path, certificate_text(certificate))


def load_certificate(path: str | os.PathLike[str]) -> Any:
    """The JSON in a file that we wrote ourselves, not yet checked in any way."""
    return CertificateFile(path).contents


class CertificateFile:
    """A file from anyone. A large one is parsed only once its outline fits an election."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._name = os.fspath(path)
        data = _bytes_of(self._name)
        self._is_large = len(data) > SMALL_BYTES
        if self._is_large:
            # The outline's patterns are for UTF-8.
            encoding = json.detect_encoding(data)
            if encoding != "utf-8":
                data = data.decode(encoding, "replace").encode()
            if not data[-SMALL_BYTES:].rstrip().endswith((b"}", b"]")):
                cause = "it is not JSON, or is cut short"
                raise InputError(f"{self._name}: not a certificate: {cause}")
        self._data = data

    def read_options(self) -> dict[str, Any]:
        """The reading options that it records."""
        if self._is_large:
            return _known_options(self._parsed(options_in(self._data)))
        if not isinstance(self.contents, dict):
            return {}
        return _known_options(self.contents.get("read_options", {}))

    def parsed_for(self, election: Election) -> Any:
        """Its contents, unless they plainly cannot be about this election."""
        if self._is_large:
            check_outline(self._data, election)
        return self.contents

    @cached_property
    def contents(self) -> Any:
        """Its JSON, whatever that takes."""
        return self._parsed(self._data)

    def _parsed(self, data: bytes) -> Any:
        try:
            return json.loads(data, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError as error:
            cause = f"line {error.lineno}: not a certificate, which is JSON: {error.msg}"
        except RecursionError:
            cause = "not a certificate: its JSON is nested too deeply"
        except MemoryError:
            cause = "the certificate is too large for the memory here"
        except InputError as error:
            cause = str(error)
        except ValueError:
            cause = "not a certificate: it is not text, or holds an absurdly long number"
        raise InputError(f"{self._name}: {cause}")


def _bytes_of(path: str) -> bytes:
    try:
        with open(path, "rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            if size > MAX_BYTES:
                raise InputError(f"{path}: {TOO_LARGE}")
            # A pipe has no size, so the reading itself is bounded too.
            data = stream.read((size or MAX_BYTES) + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: {TOO_LARGE}")
    return data


def _known_options(recorded: Any, also: Collection[str] = ()) -> dict[str, Any]:
    if not isinstance(recorded, dict) or not recorded.keys() <= {*READ_OPTIONS, *also}:
        raise CertificateError("its read_options are not options of this release")
    for name, value in recorded.items():
        # A deeper value could hide what a person would take for a claim.
        if name == "rename" and isinstance(value, dict):
            items = list(value.values())
        else:
            items = value if isinstance(value, list) else [value]
        if any(isinstance(item, dict | list) for item in items):
            raise CertificateError(f"its option {name!r} holds more than names and numbers")
    return recorded


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    # A person would read the first of two `winners`, and the checker the last.
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise InputError("not a certificate: one of its objects has a key twice")
    return fields
