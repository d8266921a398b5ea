"""Deadlines, alone and within one another. No test waits for the clock."""

import math
import pickle

import pytest

from dodgson_greedy.support.deadline import NEVER, Deadline, OutOfTime

HOUR = 3600


def has_passed(deadline):
    """What all three ways to ask agree on."""
    try:
        deadline.check()
    except OutOfTime:
        assert deadline.passed()
        assert deadline.remaining() == 0
        return True
    assert not deadline.passed()
    assert deadline.remaining() > 0
    return False


@pytest.mark.parametrize("outer", [0, HOUR, None, 10**400])
@pytest.mark.parametrize("inner", [0, HOUR, None, math.inf])
def test_a_nested_deadline_passes_with_the_earlier_of_the_two(outer, inner):
    whole_run = Deadline(outer)
    step = whole_run.within(inner)
    assert has_passed(step) == (outer == 0 or inner == 0)
    assert has_passed(pickle.loads(pickle.dumps(step))) == has_passed(step)
    assert has_passed(whole_run) == (outer == 0)
    assert not step.interrupted


def test_an_interrupt_goes_inwards_only():
    whole_run = Deadline()
    step = whole_run.within(HOUR)
    detail = step.within(HOUR)
    step.expire()
    assert has_passed(detail)
    assert detail.interrupted
    assert not has_passed(whole_run)
    assert not whole_run.interrupted


def test_a_shortened_deadline_gets_its_time_back_and_no_more():
    deadline = Deadline(HOUR)
    with deadline.shortened(0):
        assert has_passed(deadline)
    with deadline.shortened(2 * HOUR):
        assert HOUR / 2 < deadline.remaining() <= HOUR


def test_an_interrupt_outlasts_the_shortened_block():
    deadline = Deadline()
    with deadline.shortened(HOUR):
        deadline.expire()
    assert has_passed(deadline)


def test_no_limit_is_infinite():
    assert NEVER.remaining() == NEVER.within(math.inf).remaining() == math.inf
