import threading
from concurrent.futures import CancelledError

import pytest

from cracklife.engine.workers import TASKS_AHEAD_PER_WORKER, Workers, as_finished, spread, using
from cracklife.errors import InputError

PATIENCE = 30


def square(number):
    if number == "bad":
        raise ZeroDivisionError
    return number * number


@pytest.mark.parametrize("count", [1, 2, 7])
@pytest.mark.parametrize("size", [0, 1, 50])
def test_results_come_in_order_on_any_number_of_threads(count, size):
    with using(Workers(count)):
        assert list(spread(square, range(size))) == [n * n for n in range(size)]


def test_tasks_run_at_the_same_time():
    meeting = threading.Barrier(3, timeout=PATIENCE)
    with using(Workers(3)):
        assert sorted(spread(lambda _: meeting.wait(), range(3))) == [0, 1, 2]


def test_only_a_few_tasks_run_ahead_of_the_reader():
    started = []
    with using(Workers(2)):
        for number in spread(lambda n: started.append(n) or n, range(200)):
            assert len(started) <= number + 1 + 2 * TASKS_AHEAD_PER_WORKER


def test_work_spread_within_a_task_stays_on_its_thread():
    def threads_used(_):
        return set(spread(lambda _: threading.get_ident(), range(5))) | {threading.get_ident()}

    with using(Workers(3)):
        assert [len(used) for used in spread(threads_used, range(4))] == [1] * 4


def test_progress_is_told_of_labelled_work_only():
    told = []
    with using(Workers(2, progress=lambda *report: told.append(report))):
        list(spread(square, range(3)))
        list(spread(square, range(2), "Lives"))
    assert told == [("Lives", 0, 2), ("Lives", 1, 2), ("Lives", 2, 2)]


def test_a_slow_task_does_not_hold_back_those_that_finished():
    others_seen = threading.Event()
    order = []
    with using(Workers(2)):
        for task, outcome in as_finished(lambda n: n > 0 or others_seen.wait(PATIENCE), range(4), 4):
            order.append(task)
            assert outcome()
            if len(order) == 3:
                others_seen.set()
    assert order == [1, 2, 3, 0]


@pytest.mark.parametrize("count", [1, 2, 8])
def test_a_failing_task_raises_only_when_its_own_result_is_asked_for(count):
    found = {}
    with using(Workers(count)):
        for task, outcome in as_finished(square, [2, "bad", 3], 3):
            try:
                found[task] = outcome()
            except ZeroDivisionError:
                found[task] = "raised"
    assert found == {2: 4, "bad": "raised", 3: 9}


def test_abandoned_work_stops_at_its_next_step():
    running, may_go_on, ended = threading.Event(), threading.Event(), threading.Event()
    steps = []

    def step(number):
        steps.append(number)
        running.set()
        may_go_on.wait(PATIENCE)

    def task(is_long):
        if not is_long:
            return running.wait(PATIENCE)
        with pytest.raises(CancelledError):
            list(spread(step, range(100)))
        return ended.set()

    with using(Workers(2)):
        results = spread(task, [False, True])
        next(results)
        results.close()
    may_go_on.set()
    assert ended.wait(PATIENCE)
    assert steps == [0]


@pytest.mark.parametrize("given", [{"count": 0}, {"count": 10**6}, {"count": 1.5}, {"client": "an address"}])
def test_bad_workers_are_refused(given):
    with pytest.raises(InputError):
        Workers(**given)
