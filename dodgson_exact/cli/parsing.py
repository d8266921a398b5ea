"""argparse, made to give errors of one line and a short `--help`."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any, NoReturn

from dodgson_exact.cli.status import BAD_INPUT
from dodgson_exact.version import __version__

_USUAL_COLUMNS = 80


def command_parser(name: str, summary: str, examples: Iterable[str]) -> argparse.ArgumentParser:
    """A parser for one command, which then adds its arguments."""
    parser = _CommandParser(
        prog=f"dodgson {name}",
        description=f"{summary[0].upper()}{summary[1:]}.",
        epilog="examples:\n" + "\n".join(f"  {line}" for line in examples),
    )
    parser.add_argument("--help-reading", action=_FullHelp, nargs=0, help=argparse.SUPPRESS)
    return parser


def answer_without_command(words: list[str], commands: Mapping[str, tuple[str, str]]) -> NoReturn:
    """Print the version, the list of commands, or that there is no such command, and exit."""
    if words[:1] == ["--version"]:
        print(f"dodgson {__version__}")
        sys.exit()
    lines = ["commands:"]
    lines += [f"  {name:<16}{summary}" for name, (summary, _) in commands.items()]
    lines += ["", "examples:"]
    lines += [f"  dodgson {name} {example}".rstrip() for name, (_, example) in commands.items()]
    parser = _Parser(
        prog="dodgson",
        usage="dodgson COMMAND ...   (dodgson COMMAND --help lists its options)",
        description="Exact winners of Dodgson (Lewis Carroll) elections, with proofs.",
        epilog="\n".join(lines),
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    if words and not words[0].startswith("-"):
        from dodgson_greedy.support.words import nearest_hint

        parser.error(f"there is no command {words[0]!r}{nearest_hint(words[0], commands)}")
    parser.parse_args(words[:1])
    parser.exit(BAD_INPUT, parser.format_help())


class _Formatter(argparse.RawDescriptionHelpFormatter):
    """Keeps the examples' lines, and leaves out of the usage line all that is optional."""

    def __init__(self, prog: str) -> None:
        # Without a width, argparse imports shutil and three compressors on every start.
        try:
            columns = os.get_terminal_size().columns or _USUAL_COLUMNS
        except OSError:
            columns = _USUAL_COLUMNS
        super().__init__(f"{prog} [options]", width=columns - 2)

    def add_usage(
        self, usage: str | None, actions: Iterable[argparse.Action], groups: Any, prefix: Any = None
    ) -> None:
        needed = [action for action in actions if action.required or not action.option_strings]
        super().add_usage(usage, needed, [], prefix)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **texts: Any) -> None:
        # An abbreviation that works today would break when a later option shares its start.
        super().__init__(formatter_class=_Formatter, allow_abbrev=False, **texts)

    def print_help(self, file: Any = None) -> None:
        # argparse's own printing hides a failure to write.
        print(self.format_help(), end="", file=file)

    def error(self, message: str) -> NoReturn:
        from dodgson_exact.system.terminal import printable

        self.exit(BAD_INPUT, f"{self.prog}: {printable(message)} (see {self.prog} --help)\n")


class _CommandParser(_Parser):
    """Its `--help` only names the reading options, which are many. `--help-reading` has all."""

    def print_help(self, file: Any = None) -> None:
        import textwrap

        from dodgson_exact.formats import READ_OPTIONS

        flags = []
        for group in list(self._action_groups):
            actions = group._group_actions
            if actions and all(action.dest in READ_OPTIONS for action in actions):
                flags += [action.option_strings[0] for action in actions]
                self._action_groups.remove(group)
        if flags:
            names = textwrap.fill(" ".join(flags), _USUAL_COLUMNS - 4, break_on_hyphens=False)
            self.add_argument_group("reading ballots (--help-reading explains these)", names)
        super().print_help(file)


class _FullHelp(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        print(parser.format_help(), end="")
        parser.exit()
