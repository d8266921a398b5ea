"""Plain lines such as `3: Alder > Birch = Cedar`.

There is no standard, so the reader finds out a file's habits: what stands above and below the
ballots, what opens each line, and what separates the names.
"""

import re
from collections import Counter
from itertools import accumulate, pairwise

from dodgson_exact.formats.ballots import BallotBox, Ballots, block_sizes
from dodgson_exact.formats.journal import Journal
from dodgson_exact.formats.lines import on_one_line, written_orders
from dodgson_exact.formats.lines import plain_counts as counts
from dodgson_exact.formats.lines.plain_line import (
    BY_COMMAS,
    BY_LETTERS,
    BY_SIGNS,
    BY_SPACES,
    Line,
    groups_of,
    has_signs,
    later_names,
    lines_of,
    names_on,
    pieces_of,
)
from dodgson_exact.formats.names import Spellings, could_be_title, folded
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import Refusal, at_line, natural, on_line, parse_count, quoted
from dodgson_greedy.election import Election
from dodgson_greedy.errors import InputError

_MOST_TITLES = 3
_HEADINGS = {"ballot", "ballots", "ranking", "rankings", "vote", "votes", "preferences", "order"}
_RULE = re.compile(r"[-+=_]{4,}")
_TITLE_COMMENT = re.compile(r"(?i)\s*+#\s*+title\s*+:(.*)")
_LABELLED = re.compile(r'([^\W\d][^>=:"\t]*?)(?<!\s)(?:\s*+[:\t]|\s++[-–—|]\s)\s*+([^\s>=].*)')
#: A line of more words than this reads like a sentence. Among lines with counts, one fewer will do.
_WORDS_OF_A_NAME = 3


def parse(text: str, options: Options, journal: Journal) -> Ballots:
    """Read one ballot from each line. Letter case and stray spaces make no new candidate."""
    lines = lines_of(text, options)
    spellings = Spellings()
    title = _take_heading(lines, spellings, options, journal)
    if commented := _TITLE_COMMENT.match(text):
        title = commented[1].strip()
    if not lines:
        return BallotBox([]).ballots()
    lines = _without_lone_words(lines, options, journal)
    lines = _without_labels(lines, options, journal)
    lines = counts.with_counts(lines, options, journal)
    empty_lines = [n for n, line in enumerate(text.split("\n"), 1) if not line.strip(",; \t")]
    blocks = block_sizes([line.number for line in lines], empty_lines)
    separator = _separator(lines, blocks, options, journal)
    counts.check_none_at_ends(lines)
    num_declared = len(spellings.names)
    box = _cast(lines, separator, spellings, text, options)
    _doubt_tildes(spellings.names, text, options, journal)
    if lines[0].count_as_integer == 0:
        # `render` lists the candidates in this way.
        num_declared = sum(map(len, groups_of(lines[0].order, separator)))
    spellings.note_merges(journal)
    return box.ballots()._replace(
        title=title,
        spelled=len(spellings.names) > num_declared,
        order_is_guessed=separator is not BY_SIGNS,
        blocks=blocks,
    )


def _take_heading(
    lines: list[Line], spellings: Spellings, options: Options, journal: Journal
) -> str | None:
    """Remove the titles and the list of candidates from the top, and return the first title."""
    titles = []
    for _ in range(_MOST_TITLES):
        if len(lines) < 2:
            break
        first = lines[0]
        is_underlined = first.voters is None and _RULE.fullmatch(lines[1].order)
        if is_underlined:
            del lines[1]
        if _declare(first, lines[1:] if is_underlined else [], spellings):
            journal.note(f"Line {first.number} was taken for the list of candidates.")
        elif is_underlined or _is_title(first, lines[1:], options):
            journal.note_title(first.number)
            titles.append(first.order.removesuffix(":"))
        else:
            break
        del lines[0]
    return titles[0] if titles else None


def _declare(line: Line, under_rule: list[Line], spellings: Spellings) -> bool:
    """Take in a list of candidates, which may name some whom nobody ranks.

    It starts with `Candidates:`, or has a rule under it and names that the ballots there use.
    """
    label, colon, names = line.order.partition(":")
    if not colon or label.strip().lower() != "candidates" or line.voters is not None:
        names = line.order
        used = {name.strip('"') for name in later_names(under_rule)}
        if used.isdisjoint(name.strip(" '\"") for name in names.split(",")):
            return False
    separator = BY_COMMAS if re.search("[,;\t]", names) else BY_SPACES
    with on_line(line.number):
        for (name,) in groups_of(names.strip(), separator):
            spellings.column(name)
    return True


def _is_title(first: Line, rest: list[Line], options: Options) -> bool:
    """Whether the first line is a title. One that could also be a ballot is refused."""
    if not _is_stray(first, rest, options):
        return False
    if _is_a_heading(first.order):
        return True
    if len(first.order.replace(",", " ").split()) == 1:
        return False
    if 2 * sum(line.voters is None for line in rest) <= len(rest):
        return True
    return _is_longer_than_a_name(first, rest)


def _is_a_heading(line: str) -> bool:
    from dodgson_exact.formats.words.headings import mentions_rank

    if line.endswith(":") or folded(line).strip('"') in _HEADINGS:
        return True
    # `Choice 3` and `Choice C` are candidates, even if only one ballot has them.
    return mentions_rank(line) and not re.search(r"\s(?:\d{1,2}|\w)$", line)


def _is_longer_than_a_name(first: Line, rest: list[Line]) -> bool:
    """Among lines without counts, a few strange words may be a title or a vote for one name."""
    words = folded(first.order).replace(",", " ").split()
    orders = {line.order for line in rest}
    names = [folded(name).split() for name in set(pieces_of(">".join(orders)))]
    if any(map(has_signs, orders)):
        if len(words) > 1 + max(map(len, names)):
            return True
    elif any(word in name for word in words for name in names):
        return False
    raise Refusal(
        f"line {first.number}: {quoted(first.order)} may be a title or a ballot; "
        "start it with `#` or with `1:`",
        *_as_title_and_as_ballot(first),
    )


def _is_stray(line: Line, others: list[Line], options: Options) -> bool:
    """Whether a line could be a title, and no option says that it is a ballot."""
    if line.voters is not None or has_signs(line.order):
        return False
    if f"line {line.number}" in options.keep or line.order in options.keep:
        return False
    return could_be_title(line.order, (other.order for other in others))


def _as_title_and_as_ballot(line: Line) -> tuple[Options, Options]:
    return Options(ignore_line=(line.number,)), Options(keep=(f"line {line.number}",))


def _without_lone_words(lines: list[Line], options: Options, journal: Journal) -> list[Line]:
    """A word that no other line has, such as `Election` or `End`, above or below the ballots.

    It is left out where every other line has a count. Either way it is in doubt.
    """
    for is_top in (True, False):
        line, others = (lines[0], lines[1:]) if is_top else (lines[-1], lines[:-1])
        among_counts = bool(others) and all(other.voters is not None for other in others)
        stands_out = among_counts or (is_top and _are_several_orders(others))
        if not stands_out or not _is_stray(line, others, options):
            continue
        as_title, as_ballot = _as_title_and_as_ballot(line)
        if among_counts and line.order.isalpha():
            lines = others
            text = f"Line {line.number} was taken for a title or a remark, but it may be a ballot."
            journal.doubt(text, other=as_ballot, confirm=as_title)
        else:
            text = f"Line {line.number} was read as a ballot, but it may be a title or a remark."
            journal.doubt(text, other=as_title, confirm=as_ballot)
    return lines


def _are_several_orders(lines: list[Line]) -> bool:
    return len(lines) > 2 and any(has_signs(line.order) for line in lines)


def _without_labels(lines: list[Line], options: Options, journal: Journal) -> list[Line]:
    """The lines without the voters' names, if each starts with one, as in `Ann: Ash > Elm`."""
    labels, unlabelled = [], []
    for line in lines:
        match = _LABELLED.fullmatch(line.order)
        if not match or options.voter_column == "none":
            return lines
        labels.append(folded(match[1]))
        unlabelled.append(line._replace(order=match[2]))
    if options.voter_column is None and not _are_labels(labels, lines, unlabelled, journal):
        return lines
    journal.note("The words before each ballot were taken for the voter's name.")
    return _one_for_each_voter(list(zip(labels, unlabelled, strict=True)), options, journal)


def _are_labels(
    labels: list[str], lines: list[Line], unlabelled: list[Line], journal: Journal
) -> bool:
    """Whether the words that open each line name its voter, and are no part of a name."""
    later = later_names(lines)
    with_label = {pieces_of(line.order)[0] for line in lines}
    without = {pieces_of(line.order)[0] for line in unlabelled}
    if with_label & later or not (without & later or len(without) < len(with_label)):
        return False
    # A label with a number in it, unless that numbers the voters, may give a count.
    numbers = [natural(digits) for label in labels for digits in re.findall(r"\d+", label)]
    if without & later and len(set(numbers)) == len(numbers):
        return True
    journal.doubt(
        "Each line starts with words that were read as part of a name, not as a voter's.",
        other=Options(voter_column="1"),
        confirm=Options(voter_column="none"),
    )
    return False


def _one_for_each_voter(
    ballots: list[tuple[str, Line]], options: Options, journal: Journal
) -> list[Line]:
    line_of = dict(reversed(ballots) if options.repeats == "first" else ballots)
    if options.repeats in ("first", "last"):
        return sorted(line_of.values())
    if len(line_of) < len(ballots) and options.repeats != "all":
        if options.repeats:
            raise InputError("plain text has no times; --repeats first or last goes by its order")
        journal.doubt(
            "A voter's name stands before several ballots, and all of them were counted.",
            other=Options(repeats="last"),
            confirm=Options(repeats="all"),
        )
    return [line for _, line in ballots]


def _separator(
    lines: list[Line], blocks: list[int], options: Options, journal: Journal
) -> re.Pattern[str]:
    if any(has_signs(line.order) for line in lines):
        return BY_SIGNS
    separator = _separator_without_signs(lines, options, journal)
    if options.format is None:
        if separator is BY_SIGNS:
            _check_not_in_blocks(lines, blocks)
        _check_is_ballots(lines, separator)
    return separator


def _separator_without_signs(
    lines: list[Line], options: Options, journal: Journal
) -> re.Pattern[str]:
    """What stands between the names of a file that has no `>` or `=`."""
    written = {line.order for line in lines}
    for pattern, what in ((BY_COMMAS, "Commas, semicolons or tabs"), (BY_SPACES, "Spaces")):
        orders = {tuple(names_on(order, pattern)) for order in written}
        if max(map(len, orders)) < 2:
            continue
        if len(orders) == 1 or _names_move_about(orders):
            journal.note(f"{what} were taken to separate the names, best first.")
            return pattern
        line = next(line for line in lines if len(names_on(line.order, pattern)) > 1)
        cause = "may be one name or several; put `>` between names, or quotes round one"
        raise at_line(line.number, f"{quoted(line.order)} {cause}")
    if written.isdisjoint(options.keep) and _are_runs_of_letters(written - {""}):
        journal.note("Each letter was taken for a candidate, best first.")
        return BY_LETTERS
    return BY_SIGNS


def _names_move_about(orders: set[tuple[str, ...]]) -> bool:
    """The words of one name keep their places; candidates move, or end a short ballot."""
    placed = {(place, name) for order in orders for place, name in enumerate(order)}
    return len(placed) > len({name for _, name in placed})


def _are_runs_of_letters(orders: set[str]) -> bool:
    """Whether several lines put the same letters in different orders, and none has another.

    >>> _are_runs_of_letters({"ABC", "CAB", "B"}), _are_runs_of_letters({"Amy", "May"})
    (True, False)
    """
    letters = set("".join(orders))
    if not all(order.isalpha() and len({*order.lower()}) == len(order) for order in orders):
        return False
    return sum(set(order) == letters for order in orders) > 1


def _check_not_in_blocks(lines: list[Line], sizes: list[int]) -> None:
    """Refuse lines of one name each, if empty lines part them into what could be rankings."""
    blocks = [lines[start:end] for start, end in pairwise(accumulate(sizes, initial=0))]
    names_recur = len({folded(line.order) for line in lines}) < len(lines)
    if 1 < len(blocks) < len(lines) and names_recur and all(map(_could_be_a_ranking, blocks)):
        raise at_line(
            lines[0].number,
            "each block of lines may be one voter's ranking, or each line a voter; "
            "write a ballot on one line, as in `A > B`",
        )


def _could_be_a_ranking(block: list[Line]) -> bool:
    """Whether no name stands twice, and any numbers are 1, 2, 3, …."""
    if len({folded(line.order) for line in block}) < len(block):
        return False
    return all(line.count_as_integer in (None, place) for place, line in enumerate(block, 1))


def _check_is_ballots(lines: list[Line], separator: re.Pattern[str]) -> None:
    """Any text splits into words, so with no count and no `>` the names must recur."""
    if any(line.voters is not None for line in lines):
        return
    uses = Counter(name for line in lines for name in set(names_on(line.order, separator)))
    if len(uses) > 1 and all(name.isdecimal() for name in uses):
        cause = (
            "the lines hold only numbers, which may be candidates, best first (format text), "
            "or each candidate's rank (format civs)"
        )
        remedies = Options(format="text"), Options(format="civs")
        raise Refusal(f"line {lines[0].number}: {cause}", *remedies)
    recurring = sum(times for times in uses.values() if times > 1)
    if not uses or 3 * recurring < 2 * uses.total():
        raise at_line(
            lines[0].number,
            "this does not look like ballots in a known format; write lines such as `3: A > B`",
        )


def _cast(
    lines: list[Line],
    separator: re.Pattern[str],
    spellings: Spellings,
    text: str,
    options: Options,
) -> BallotBox:
    box = BallotBox(spellings.names)
    first_lines: dict[str, Line] = {}
    uses: Counter[tuple[str, ...]] = Counter()
    columns: dict[tuple[str, ...], list[int]] = {}
    try:
        for line in lines:
            count = parse_count(line.voters or "1", options.count_scale)
            groups = groups_of(line.order, separator)
            uses.update(groups)
            has_a_new_group = len(columns) < len(uses)
            for group in groups if has_a_new_group else ():
                columns[group] = [spellings.column(name, times=0) for name in group]
                first_lines |= {name: line for name in group if name not in first_lines}
            box.add(map(columns.__getitem__, groups), count)
    except InputError as error:
        raise at_line(line.number, error) from None
    for group, times in uses.items():
        for name in group:
            spellings.column(name, times)
    with on_line(lines[-1].number):
        spellings.check_not_cut(text)
    counts.check_not_in_names(first_lines, lines, spellings)
    _check_no_remarks(first_lines, lines, spellings)
    return box


def _check_no_remarks(first_lines: dict[str, Line], lines: list[Line], known: Spellings) -> None:
    """Refuse a name that fills one line, stands nowhere else, and reads like a sentence."""
    most_words = _WORDS_OF_A_NAME - 1 if counts.are_mostly_counted(lines) else _WORDS_OF_A_NAME
    for name, line in first_lines.items():
        is_alone = line.voters is None and line.order == name and known.uses(name) == 1
        if is_alone and len(lines) > 1 and (":" in name or len(name.split()) > most_words):
            advice = "start a remark with `#`, or put the name in quotes"
            raise at_line(line.number, f"{quoted(name)} does not look like one name; {advice}")


def _doubt_tildes(names: list[str], text: str, options: Options, journal: Journal) -> None:
    """A tilde that was left inside a name without quotes, as in `1~2`, may be a tie after all."""
    if "~" in text and not any("~" in name for name in names) and re.search(r"\w~\w", text):
        journal.note("A ~ between two names was read as a tie; a name that holds one needs quotes.")
    for name in names:
        if re.search(".[~∼].", name) and name not in options.keep and f'"{name}"' not in text:
            journal.doubt(
                f"{quoted(name)} was read as one candidate, but its ~ could mean a tie.",
                other=None,
                confirm=Options(keep=(name,)),
            )


def render(election: Election, names: list[str], format: str) -> str:
    """The election as plain lines, after a line for no voters that lists the candidates."""
    labels = [name if name.isalnum() else '"' + name.replace('"', '""') + '"' for name in names]
    title = on_one_line(election.title)
    lines = [f"# Title: {title}"] if title else []
    lines += [f"0: {' = '.join(labels)}  # the candidates"]
    orders = written_orders(election, labels, " > ", " = ")
    lines += [f"{count}: {order}".rstrip() for count, order in orders]
    return "\n".join(lines) + "\n"
