"""What a heading says about its column, and a label about its row.

Each answer is only one sign: `tables.signs` weighs it with what the values and the position say.
"""

import re
from collections import Counter
from itertools import product

from dodgson_exact.formats.words import plain, vocabulary, words_of
from dodgson_exact.formats.words.numbers import RANK_WORDS, is_number, rank_position

#: The question under which `convert` writes a grid, where no heading can be mistaken.
OWN_QUESTION = "Rank of"


def _pairs(firsts: str, seconds: str) -> frozenset[str]:
    """Each of the first words before each of the second. A last comma makes a word optional.

    >>> sorted(_pairs("user,", "name"))
    ['name', 'user name', 'username']
    """
    pairs = product(vocabulary(firsts), (" ", ""), vocabulary(seconds))
    return frozenset("".join(parts).strip() for parts in pairs)


# Voters, candidates and ranks

_VOTER = vocabulary(
    """voter, ballot, judge, juror, jury, member, panelist, panellist, respondent, reviewer, rater,
    expert, elector, participant, person, user, student, delegate, critic, evaluator, assessor,
    dataset, task, criterion, wähler, richter, mitglied, mitgliedsnummer, teilnehmer, électeur,
    votant, juge, juré, membre, votante, juez, jurado, eleitor, elettore, giudice, kiezer, jurylid,
    väljare, wyborca"""
)
_CANDIDATE = vocabulary(
    """candidate, option, alternative, nominee, entry, entries, entrant, contestant, competitor,
    applicant, proposal, project, item, title, film, movie, book, song, model, method, algorithm,
    classifier, system, kandidat, kandidaten, kandidaat, candidat, candidato, candidata, candidati,
    bewerber, vorschlag, projet, proyecto, opción, opzione, opção, kandydat"""
)
_PERSON = vocabulary(
    """name, your name, full name, username, login, handle, token, id, email, e-mail, email address,
    nom, nombre, nome, naam, namn, navn, nimi, benutzername"""
)
_KINDS = vocabulary("style, type, status, group, category, class, ballots, voters")
_BATCHES = ("batch", "box", "precinct", "ward", "tabulator")
_CONTESTS = _pairs("contest, election, poll", "id, name, title,")
_OFFICES = _pairs("race, office, position, post, seat, question, category", "id, name, title,")
_ORDERS = vocabulary(
    "rank, ranking, ranked, order, reihenfolge, rang, classement, ordre, orden, ordine, volgorde"
)
_RANKS = RANK_WORDS | _ORDERS


def _mentions(text: str, nouns: frozenset[str]) -> bool:
    return any(word in nouns or word.removesuffix("s") in nouns for word in words_of(text))


def mentions_rank(heading: str) -> bool:
    """Whether a heading has a word such as `rank` or `choice`."""
    return _mentions(heading, _RANKS)


def asks_for_an_order(heading: str) -> bool:
    """Whether a heading has a word such as `rank`. A `choice` could also be ticked."""
    return _mentions(heading, _ORDERS)


def mentions_voters(heading: str) -> bool:
    """Whether a heading has a word for one who votes, such as `judge`."""
    return _mentions(heading, _VOTER)


def mentions_candidates(heading: str) -> bool:
    """Whether a heading has a word for what is voted on, such as `option`."""
    return _mentions(heading, _CANDIDATE)


def is_voter_id(heading: str) -> bool:
    """Whether a heading is one such as `Name` or `Member no.`, which tells voters apart."""
    return mentions_voters(heading) or plain(heading) in _PERSON


def is_paper_id(heading: str) -> bool:
    """Whether a heading numbers the ballot papers, and not the people who cast them."""
    words = words_of(heading)
    return "ballot" in words or words == ["id"]


def is_kind(heading: str) -> bool:
    """Whether a heading sorts the rows into kinds, as `Ballot style` or `Voter group` does."""
    return not _KINDS.isdisjoint(words_of(heading))


def is_batch(heading: str) -> bool:
    """Whether a heading names a pile of ballot papers, within which they are numbered."""
    return any(word in heading.lower() for word in _BATCHES)


def is_contest(heading: str) -> bool:
    """Whether a heading is one such as `Contest` or `Poll ID`."""
    return plain(heading) in _CONTESTS


def hints_at_contests(heading: str) -> bool:
    """Whether a heading is one such as `Race` or `Office`, which may also describe the voter."""
    return plain(heading) in _OFFICES


def is_overvote_flag(heading: str) -> bool:
    """Whether a heading is one such as `over_vote`."""
    return "over" in heading.lower() and bool(
        re.fullmatch(r"(?:is)?.?over.?vote[ds]?", plain(heading))
    )


def is_free_text(label: str) -> bool:
    """Whether a row of a form's grid is one such as `Other (please specify)`."""
    return bool(re.search(r"^other\b|specify|^text$|open-ended|comment", label.lower()))


def is_prompt(heading: str) -> bool:
    """Whether a heading asks something, as `How happy are you?` does."""
    return heading.endswith(("?", ":"))


# Counts

_COUNTED = vocabulary(
    """vote, votes, voter, voters, ballot, ballots, papers, ballot papers, people, persons, members,
    respondents, responses, students, electors, delegates, participants, times, copies, cards,
    stimmen, wähler, personen, stimmzettel, voix, votants, électeurs, bulletins, personnes, votos,
    votantes, personas, papeletas, eleitores, pessoas, voti, votanti, elettori, persone, schede,
    stemmen, stemmer, kiezers, mensen, röster, personer, głosów, osób, wyborców"""
)
_HOW_MANY = vocabulary(
    """number, num, no, n, nb, count, many, anzahl, zahl, nombre, número, numero, cantidad,
    quantidade, aantal, antal, antall, liczba, počet, määrä, lukumäärä"""
)
_COUNTS = vocabulary(
    """#, count, counts, weight, weights, votes, voters, ballots, freq, frequency, multiplicity,
    quantity, qty, how many, how often, tally, copies, occurrences, ballots cast, votes cast,
    anzahl, stimmen, stimmenzahl, häufigkeit, gewicht, voix, effectif, effectifs, poids, votos,
    cantidad, frecuencia, quantidade, voti, frequenza, aantal, stemmen, antal, antall, röster,
    liczba, głosy, 票数, 人数"""
)
_OF = vocabulary("of, de, d, der, di")
_WEIGHTS = vocabulary(
    """weight, wt, wgt, weighting, shares, proxy, proxies, votes, mandate, mandates, units,
    gewichtung, stimmgewicht, anteile, parts, tantièmes, pondération, peso, ponderación, acciones,
    millesimi"""
)
#: These may stand over counts, but also over the numbers or the names of the voters.
COUNTS_OR_IDS = vocabulary("#, voters, ballots, votes, n, number, total")


def is_count(heading: str) -> bool:
    """Whether a heading may stand over the number of voters of each row.

    >>> [is_count(text) for text in ("Total votes", "No. of people", "Voter no.", "Number of pets")]
    [True, True, False, False]
    """
    text = plain(heading).removesuffix("?")
    if text in _COUNTS:
        return True
    words = words_of(heading.replace("#", " n "))
    if len(words) > 2 and words[0] in ("how", "total") and words[1] in _HOW_MANY:
        words = words[1:]
    if len(words) > 2 and words[1] in _OF:
        del words[1]
    if len(words) < 2:
        return False
    first, *rest = words
    if first in _HOW_MANY:
        # `How many people do you know?` is a question to the voter.
        return rest[0] in _COUNTED and not (len(rest) > 1 and "?" in heading)
    is_qualifier = first in _COUNTED | {"total", "totals"}
    return is_qualifier and " ".join(rest) in _COUNTS and "#" not in text


def hints_at_counts(heading: str) -> bool:
    """Whether a heading asks how many of something, or names what could be voters."""
    words = words_of(heading)
    return bool(words) and (words[0] in _HOW_MANY or "many" in words or words[-1] in _COUNTED)


def mentions_weights(heading: str) -> bool:
    """Whether a heading has a word such as `shares` or `proxies`, or ends in `count`."""
    return any(word in _WEIGHTS or word.endswith(("count", "weight")) for word in words_of(heading))


# What stands beside the ballots

_BOOKKEEPING = vocabulary(
    """cast vote record, ward, district, index, no., nr, nr., number, note, notes, remark, remarks,
    feedback, score, points, total score, total points, total, sum, age, submitted, submitted at,
    submitted on, ip address, suggestion, suggestions, reason, reasons, signature, address, phone,
    zeitstempel, horodateur, marca temporal"""
)
_BOOKKEEPING |= (
    _pairs("start, end, completion, submission, submit, last modified, created,", "time, date")
    | _pairs("your, full, first, last, user, voter, member, respondent,", "name")
    | _pairs(
        "ballot, voter, record, member, respondent, response, row, serial, batch, tabulator, cvr",
        "id, no, no., number, num, #, style, type,",
    )
    | _pairs(
        "ward, district, table, box, seat, group, phone, student, station", "no, no., number, code"
    )
)
_BOOKKEEPING_ENDS = tuple(
    f" {end}"
    for end in vocabulary(
        """id, uuid, timestamp, email, e-mail, email address, e-mail address, comment, comments,
        precinct, cvr"""
    )
)
_TRAITS = vocabulary(
    """age, old, year, month, day, grade, class, gender, sex, group, team, region, zone, room, zip,
    postcode, code, page, lastpage, progress, duration, seconds, minutes, status, version, round,
    id, alter, jahr, âge, année, edad, año, età, anno, idade, ano, leeftijd, jaar, ålder, wiek,
    district, bezirk, wahlkreis, arrondissement, quartier, distrito, distretto, wijk, okręg"""
)
_TIMES = vocabulary("time, timestamp, date, created, updated, zeitstempel, horodateur, fecha")
_SUBMITTED = vocabulary(
    """submitted, submit, submitdate, submission, finished, complete, completed, completion, valid,
    abgeschickt, abgeschlossen, soumis, soumission, terminé, enviado, envío, inviato, verzonden"""
)


def is_bookkeeping(heading: str) -> bool:
    """Whether a heading is one of those that exports put beside the ballots."""
    text = plain(heading).rstrip("?:")
    if text in _BOOKKEEPING or text.startswith(("precinct", "unnamed: ")):
        return True
    return f" {text}".endswith(_BOOKKEEPING_ENDS)


def describes_the_voter(heading: str) -> bool:
    """Whether numbers under this heading are a trait, such as an age, and so weigh nothing."""
    return is_bookkeeping(heading) or is_batch(heading) or _mentions(heading, _TRAITS)


def mentions_submitting(heading: str) -> bool:
    """Whether a heading says when, or whether, an answer was handed in."""
    return _mentions(heading, _SUBMITTED)


def mentions_time(heading: str) -> bool:
    """Whether a heading has a word such as `timestamp` or `date`."""
    return _mentions(heading, _TIMES) or mentions_submitting(heading)


def is_known_heading(cell: str) -> bool:
    """Whether a cell reads as a heading of any kind, and not as a candidate's name."""
    return is_count(cell) or is_bookkeeping(cell) or mentions_rank(cell) or "[" in cell[1:]


# The labels of rows

_SUMS = vocabulary(
    """sum, subtotal, subtotals, summe, gesamtsumme, zwischensumme, somme, suma, soma, subtotaal,
    summa, 合計, 合计"""
)
_OVERALL = vocabulary(
    "total, totals, gesamt, insgesamt, totale, totaal, totalt, razem, yhteensä, итого"
)
TOTALS = _SUMS | _OVERALL
_STATISTICS = vocabulary("min, minimum, max, maximum, best, worst, lowest, highest, mode, count")
_AVERAGES = vocabulary(
    "average, avg, mean, median, durchschnitt, mittelwert, moyenne, promedio, gemiddelde"
)
_SUMMARIES = (
    _AVERAGES
    | vocabulary("overall, outcome")
    | _pairs(
        "final, overall, average, avg, avg., mean, median,",
        "result, results, rank, ranks, ranking, rankings, score, scores, order",
    )
    | _pairs("first, 1st", "place, places, choice, choices, preference, preferences")
)
_FOOTER_STARTS = (
    "exported",
    "generated",
    "printed",
    "downloaded",
    "end of",
    "source:",
    "note:",
    "# ",
)
_ROWS = vocabulary("rows, records, responses, ballots, votes")
_RESULTS = vocabulary(
    "winner, winners, result, results, elected, ergebnis, sieger, résultat, gagnant"
)


def _bare(label: str) -> str:
    """A label without the colon or the number that follows it, as in `Total: 12`."""
    text = plain(label)
    words = text.rstrip("0123456789")
    return words.rstrip(": ") if words.endswith((":", " ")) else text


def mentions_total(label: str) -> bool:
    """Whether a label starts or ends with a word for a total. So may a name.

    >>> [mentions_total(label) for label in ("North total", "Total: 12", "Totally Tropical")]
    [True, True, False]
    """
    words = label.lower().replace("-", " ").replace(":", " ").split()
    return bool(words) and (words[0] in TOTALS or words[-1] in TOTALS)


def is_overall(label: str) -> bool:
    """Whether a label is just a word such as `Total`, which may also head the overall ranking."""
    return _bare(label) in _OVERALL


def is_statistic(label: str) -> bool:
    """Whether a label is one such as `Min` or `Max`. So may a name be."""
    return plain(label).rstrip(".:") in _STATISTICS


def is_summary(label: str) -> bool:
    """Whether a label is one such as `Mean rank` or `Exported on Monday`, which names nobody.

    >>> [is_summary(label) for label in ("Final order:", "(12 rows)", "Page 2 of 3", "Page Turner")]
    [True, True, True, False]
    """
    text = plain(label)
    if _bare(label).replace("-", " ") in _SUMMARIES or text.startswith(_FOOTER_STARTS):
        return True
    first, second, *_ = *text.lstrip("(").split(), "", ""
    counts_rows = first.isdecimal() and second.rstrip(").,:") in _ROWS
    return counts_rows or (first == "page" and second[:1].isdecimal())


def announces_a_result(label: str) -> bool:
    """Whether a label is one such as `Winner` or `The final result: Alder`."""
    words = set(words_of(label.partition(":")[0])) - {"the", "is", "final", "overall"}
    return bool(words) and words <= _RESULTS


# The parts of a heading


def bracketed(heading: str) -> tuple[str, str] | None:
    """The question and the row's label in a heading of Google Forms.

    >>> bracketed("Rank the trees [Alder [red]]")
    ('Rank the trees', 'Alder [red]')
    """
    if not heading.endswith("]") or "[" not in heading:
        return None
    start = heading.rindex("] [") + 2 if "] [" in heading else heading.index("[")
    return heading[:start].strip(), heading[start + 1 : -1].strip()


def ranking_headings(cells: list[str]) -> list[int]:
    """The cells that clearly head a ranking, if there are two or more."""
    questions = {cell: parts[0] for cell in cells if (parts := bracketed(cell))}
    sizes = Counter(questions.values())

    def heads_a_ranking(cell: str) -> bool:
        if cell in questions and sizes[questions[cell]] > 1:
            return True
        return bool(cell) and not is_number(cell) and rank_position(cell) is not None

    found = [column for column, cell in enumerate(cells) if heads_a_ranking(cell)]
    return found if len(found) > 1 else []
