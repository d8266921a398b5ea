"""Numbers and ranks as they are written: `2`, `2nd`, `Second choice`, `Rank 2`."""

import re
from functools import lru_cache

from dodgson_exact.formats.words import plain, vocabulary, words_of
from dodgson_exact.formats.words.times import MONTHS

_ENGLISH = (
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth "
    "thirteenth fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth"
)
_ORDINALS = {word: place for place, word in enumerate(_ENGLISH.split(), 1)}
# These could also be names, so alone they head no rank. Each line is one place.
_FOREIGN = """\
erste erster erstes premier première primer primero primera primo prima primeiro eerste första
zweite zweiter zweites deuxième seconde secondo seconda segundo segunda tweede andra
dritte dritter drittes troisième tercer tercero tercera terzo terza terceiro derde tredje
vierte vierter viertes quatrième cuarto cuarta quarto quarta vierde fjärde
fünfte fünfter fünftes cinquième quinto quinta vijfde femte
sechste sechster sechstes sixième sexto sexta sesto sesta zesde sjätte"""
_PLACES = _ORDINALS | {
    word: place for place, line in enumerate(_FOREIGN.split("\n"), 1) for word in line.split()
}
RANK_WORDS = vocabulary(
    """choice, rank, ranking, ranked, pref, preference, place, pick, position, priority, favorite,
    favourite, wahl, rang, platz, präferenz, priorität, choix, vœu, opción, preferencia, puesto,
    scelta, preferenza, keuze, voorkeur, escolha, wybór"""
)
_LONGEST_RANK = 60
_DIGIT_ORDINAL = r"\d{1,5}(?:st|nd|rd|th|er|re|ère|ème|e|\.?[ºª°]|\.)"
_NUMBER = re.compile(r"[-+]?(?:\d{1,15}(?:[.,]\d{1,20})?|\.\d{1,20})(?:[eE][-+]\d\d)?")


def is_number(cell: str) -> bool:
    """Whether a cell is a bare number."""
    return bool(_NUMBER.fullmatch(cell))


@lru_cache(maxsize=1 << 14)
def cell_number(cell: str) -> float | None:
    """The rank or score in a cell of a grid.

    >>> [cell_number(cell) for cell in ("2", "2.0", "2nd choice", "Second", "2 (good)", "two")]
    [2.0, 2.0, 2, 2, 2, None]
    """
    if is_number(bare := cell.removesuffix("%").rstrip()):
        return float(bare.replace(",", "."))
    if not cell or len(cell) > _LONGEST_RANK:
        return None
    annotated = re.fullmatch(r"(\S+?)(?: ?\(\D*\)| ?[-–=:] ?([^\d;,]+)| stars?)", plain(cell))
    if annotated and (place := _bare_place(annotated[1])) is not None:
        # A spreadsheet makes a date of a tie that is typed as `1-2`.
        is_date = (annotated[2] or "").rstrip(".") in MONTHS
        return None if is_date else place
    return _place_in_words(cell)


def _place_in_words(cell: str) -> int | None:
    if position := rank_position(re.sub(r"\(\D*\)", "", cell)):
        place, other_words = position
        return None if other_words else place
    first, _, second = plain(cell).partition(" ")
    return _PLACES.get(first) if not second or second in RANK_WORDS else None


def is_amount(cell: str) -> bool:
    """Whether a cell is a number of 0 or more, with any signs for thousands and decimals.

    >>> [is_amount(cell) for cell in ("12", "0.5", "1 200", "1,200,000", "-3", "7.4.2025")]
    [True, True, True, True, False, False]
    """
    return cell.isdecimal() or bool(re.fullmatch(r"\d+(?:[.,'’\s]\d{3})*(?:[.,]\d+)?", cell))


def _bare_place(word: str) -> int | None:
    if re.fullmatch(rf"{_DIGIT_ORDINAL}|(?:#|no\. ?)?\d{{1,5}}", word):
        return int(re.sub(r"\D", "", word))
    return _ORDINALS.get(word)


def rank_position(heading: str) -> tuple[int, str] | None:
    """The rank that a heading stands for, and the rest of its words.

    >>> rank_position("For Mayor Choice 2 (50)"), rank_position("2ND CHOICE WARD 5")
    ((2, 'for mayor'), (2, 'ward 5'))
    """
    words = plain(heading)
    if match := _number_beside_a_rank_word(words):
        rest = f"{words[: match.start()]} {words[match.end() :]}"
        rest = " ".join(re.sub(r"\(\d+\)|\[\s*\]", "", rest).split())
        return _bare_place(match[1]) or 0, rest.strip(" -:,.")
    place = _bare_place(words)
    return None if place is None else (place, "")


def _number_beside_a_rank_word(words: str) -> re.Match[str] | None:
    # Patterns with only the rank words that are present take a fraction of the time to compile.
    present = sorted((word for word in RANK_WORDS if word in words), reverse=True)
    if not present:
        return None
    rank = f"(?:{'|'.join(present)})"
    ordinals = "|".join([_DIGIT_ORDINAL, *_ORDINALS])
    return (
        re.search(rf"(?<!\w)({ordinals}|#\d{{1,5}})[ -]?{rank}s?\b", words)
        or re.search(
            rf"(?<![^\W\d]){rank}[ .:#-]{{0,3}}(?:no\.? ?)?(\d{{1,5}})\b(?![-./]\d)", words
        )
        or re.search(rf"\b{rank} ?[(\[](\d{{1,5}})[)\]]", words)
    )


def number_in(text: str) -> int | None:
    """The one small number or ordinal in a text, whatever its other words are.

    >>> [number_in(text) for text in ("Wybór 2", "第3希望", "Tercera opción", "2 of 3")]
    [2, 3, 3, None]
    """
    numbers = [int(digits) for digits in re.findall(r"(?<!\d)\d{1,3}(?!\d)", plain(text))]
    numbers = numbers or [_PLACES[word] for word in words_of(text) if word in _PLACES]
    return numbers[0] if len(numbers) == 1 else None
