"""What the words round a ranking say about the way that it runs."""

import re

from dodgson_exact.formats.words import plain, vocabulary, words_of

_GOOD = vocabulary(
    """best, most, top, highest, favorite, favourite, first, excellent, beste, besten, bester,
    bestes, meilleur, meilleure, mejor, migliore, melhor"""
)
_BAD = vocabulary(
    """worst, least, bottom, lowest, last, poor, schlechteste, schlechtesten, schlechtester, pire,
    peor, peggiore, pior, slechtste"""
)
_SCORES = vocabulary(
    """rate, rating, ratings, score, scores, scoring, points, stars, punkte,
    bewertung, puntos, puntuación, punti, punteggio, pontos, punten, poäng, punkty, étoiles, sterne,
    estrellas"""
)
_END_OF_SCALE = (
    r"(?<![\w.])(\d{1,3})(?: ?[-–=:(] ?| (?:is|being|for|means|as|to) )"
    r"(?:the |your |my |am |le |el )?([^\W\d]+)"
)


def says_higher_is_better(text: str) -> bool | None:
    """The direction that a heading or a cell states, if it does.

    >>> [says_higher_is_better(text) for text in ("Rate (3 = best)", "1 - Most liked", "2nd")]
    [True, False, None]
    """
    words = plain(text)
    # Most texts name no end of a scale, which spares compiling the pattern.
    names_an_end = any(word in words for word in _GOOD | _BAD)
    for number, word in re.findall(_END_OF_SCALE, words) if names_an_end else ():
        if word in _GOOD:
            return int(number) > 1
        if word in _BAD:
            return int(number) <= 1
    if "better" in words and (way := re.search(r"\b(\w+er|more|less)\b.{0,20}\bbetter", words)):
        return way[1] in ("higher", "larger", "bigger", "greater", "more")
    if "st " in words and re.search(r"\b(?:highest|most) (?:score|points|number)", words):
        return True
    return None


def says_worst_first(text: str) -> bool:
    """Whether a heading asks for a list that starts at the bad end.

    >>> [says_worst_first(t) for t in ("From least to most liked", "Best last", "Best to worst")]
    [True, True, False]
    """
    words = words_of(text)
    ends = _ends_named(words)
    if len(ends) > 1:
        one, other = ends[:2]
        if other in ("first", "last") and one not in ("first", "last"):
            # `Best last`, or `worst first`.
            return (one in _GOOD) == (other == "last")
        if one in _BAD and other in _GOOD and says_higher_is_better(text) is None:
            return True
    is_rising = "preference" in words and ("increasing" in words or "ascending" in words)
    return is_rising or "reverse order" in " ".join(words)


def _ends_named(words: list[str]) -> list[str]:
    """The words for an end of a scale. In `least favourite`, the second names none."""
    pairs = zip(["", *words], words, strict=False)
    ends = [word for before, word in pairs if before != "least" or word == "first"]
    return [word for word in ends if word in _GOOD or word in _BAD]


def names_the_bad_end(heading: str) -> bool:
    """Whether a heading has a word such as `last`, `worst` or `veto`."""
    return any(word in _BAD or word in ("veto", "against", "not") for word in words_of(heading))


def mentions_scores(text: str) -> bool:
    """Whether a text has a word such as `rate` or `points`."""
    return not _SCORES.isdisjoint(words_of(text))
