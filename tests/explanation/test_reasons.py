"""Every figure in an explanation, held against scores found by brute force."""

import re

import pytest

import dodgson_exact
from dodgson_exact.explanation.page import explanation_page
from dodgson_exact.explanation.printout import explanation_text
from dodgson_exact.explanation.reasons import gather_reasons
from dodgson_exact.proof.writer import certificate_of
from dodgson_greedy.support.deadline import Deadline
from tests.explanation.helpers import margins_of, shuffled
from tests.oracle import brute_force_scores, cost_of_swaps, least, random_election


class Countdown(Deadline):
    """Ctrl-C at the n-th time that the clock is read."""

    def __init__(self, checks):
        super().__init__()
        self.checks = checks

    def check(self):
        self.checks -= 1
        if self.checks < 0:
            self.expire()
        super().check()


def checked_scores(election):
    """Scores beyond brute force, as the checker has verified them."""
    certificate = dodgson_exact.certify(election, every_score=True)
    dodgson_exact.check(election, certificate)
    return {name: claim["upper"] for name, claim in certificate["scores"].items()}


def assert_sentences_hold(text, truth):
    """Read the claims about scores back out of the words."""
    text = " ".join(text.split())
    best = min(truth.values())
    for name, bound in re.findall(r"(c\d+) needs at least (\d+)", text):
        assert truth[name] >= int(bound)
    for name, score in re.findall(
        r"(c\d+) (?:needs|needs only|has a score of) (\d+)(?: swap|,)", text
    ):
        assert truth[name] == int(score)
    for name, cost in re.findall(r"(c\d+) would (?:tie or )?beat every rival after (\d+)", text):
        assert truth[name] <= int(cost)
    for name in re.findall(r"(c\d+) does not win", text):
        assert truth[name] > best
    for bound in re.findall(r"Every other candidate needs at least (\d+)", text):
        assert all(score == best or score >= int(bound) for score in truth.values())
    for name in re.findall(r"(c\d+) is the runner-up", text):
        assert least({n: score for n, score in truth.items() if score > best}) == (name,)


@pytest.mark.parametrize("rule", ["strict", "weak"])
@pytest.mark.parametrize("ties", [False, True])
def test_explanations_of_random_elections(rule, ties):
    obstacles = 0
    for seed in range(45):
        election = random_election(seed, ties=ties, candidates=(2, 5) if ties else (4, 8))
        truth, margins = brute_force_scores(election, rule), margins_of(election)
        other = brute_force_scores(election, "weak" if rule == "strict" else "strict")
        for name in (None, *election.candidates):
            reasons = gather_reasons(election, name, rule=rule)
            assert (reasons.result.winners, reasons.other_winners) == (least(truth), least(other))
            assert not reasons.cut_short
            assert reasons.margins.tolist() == [
                [margins[c][d] for d in reasons.shown] for c in reasons.shown
            ]
            assert_sentences_hold(explanation_text(reasons), truth)
            if account := reasons.asked:
                assert account.lower == account.upper == truth[name]
                assert cost_of_swaps(election, name, account.swaps, rule) == truth[name]
                assert (
                    account.total_need + (account.obstacle.extra if account.obstacle else 0)
                    <= truth[name]
                )
                for duel, _ in account.shortfalls:
                    assert duel.ahead - duel.behind == margins[duel.candidate][duel.rival]
                obstacles += account.obstacle is not None
        dodgson_exact.check(election, certificate_of(reasons.standings))
    assert obstacles >= 3


def test_an_interruption_at_any_moment_leaves_only_true_claims():
    unsettled = 0
    for seed in range(4):
        election = random_election(seed, ties=seed % 2, candidates=(25, 25), ballots=(7, 8))
        truth = checked_scores(election)
        for checks in (0, 1, 2, 3, 5, 8, 13, 30, 60):
            reasons = gather_reasons(
                election, "c1" if checks % 2 else None, deadline=Countdown(checks)
            )
            text, certificate = explanation_text(reasons), certificate_of(reasons.standings)
            assert reasons.result.winners in (None, least(truth))
            assert_sentences_hold(text, truth)
            dodgson_exact.check(election, certificate)
            for output in (text, explanation_page(reasons, None).html):
                assert ("Not complete: the search was interrupted" in output) == bool(
                    reasons.cut_short
                )
            unsettled += reasons.result.winners is None
    assert unsettled


def test_the_verdict_stands_when_there_is_no_time_for_the_rest(monkeypatch):
    monkeypatch.setattr("dodgson_exact.explanation.reasons.ASIDE_SECONDS", 0)
    election = shuffled([f"c{index}" for index in range(30)], ballots=8)
    reasons = gather_reasons(election)
    text = explanation_text(reasons)
    truth = checked_scores(election)
    assert not reasons.cut_short
    assert reasons.result.winners == least(truth)
    assert_sentences_hold(text, truth)
    assert "was not found in the time allowed" in " ".join(text.split())
