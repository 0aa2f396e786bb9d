"""The wrapper's choices, on times that are given and not measured."""
import unittest

from qopt._jit import MAX_TEXTS, Jit
from qopt._records import Record

COST = 0.005


def simulate(runs, original, rewritten, credit=0):
    """The total time, and the attempts. A form's time is a function of the
    run's number, and with no `rewritten` there is no rewrite."""
    record, total, attempts = Record(""), 0, 0
    for run in range(runs):
        timing, seconds = record.original, original(run)
        if record.original.seconds < record.due:
            pass
        elif record.is_on:
            if record.keeps_rewrite():
                timing, seconds = record.rewritten, rewritten(run)
        elif record.has_earned(COST, credit):
            total, attempts = total + COST, attempts + 1
            if not rewritten:
                record.stop("", wasted=COST)
            else:
                trial, limit = record.start_trial(), record.get_time_limit()
                if rewritten(run) > limit:
                    total += limit
                    record.stop("", wasted=limit)
                else:
                    timing, seconds = trial, rewritten(run)
        timing.runs += 1
        timing.seconds += seconds
        total += seconds
    return total, attempts


def always(seconds):
    return lambda _: seconds


class RecordTest(unittest.TestCase):
    def test_a_slow_statement_gains_from_its_third_run(self):
        total, attempts = simulate(20, always(1), always(0.001))
        self.assertAlmostEqual(total, 2 + COST + 18 * 0.001)
        self.assertEqual(attempts, 1)

    def test_a_quick_statement_is_never_tried(self):
        self.assertEqual(simulate(50000, always(0.0001), always(0))[1], 0)

    def test_savings_pay_for_an_earlier_attempt(self):
        for credit, attempts in ((0, 0), (1, 1)):
            self.assertEqual(
                simulate(20, always(0.01), None, credit)[1], attempts)

    def test_what_does_not_gain_loses_under_three_percent(self):
        for seconds in (0.001, 0.1, 10):
            for factor in (None, 0.95, 1.5, 3, 1000):
                for runs in (60, 300, 3000):
                    total, _ = simulate(runs, always(seconds),
                                        factor and always(factor * seconds))
                    self.assertLess(total, 1.03 * runs * seconds,
                                    (seconds, factor, runs))

    def test_a_cold_first_run_is_no_baseline(self):
        total, _ = simulate(100, lambda run: 0.01 if run else 5, always(0.05))
        self.assertLess(total, 1.03 * (5 + 99 * 0.01))

    def test_a_small_gain_is_found_later(self):
        self.assertLess(simulate(1000, always(1), always(0.7))[0], 850)

    def test_a_rewrite_that_turns_slow_is_dropped(self):
        total, _ = simulate(1000, always(1),
                            lambda run: 0.01 if run < 100 else 5)
        self.assertLess(total, 1000)

    def test_all_statements_together_pay_for_the_catalogue(self):
        jit = Jit(None, False)
        slow, other = jit.admit("SELECT slow"), jit.admit("SELECT other")
        slow.original.runs, slow.original.seconds = 10, 1
        self.assertTrue(jit.has_earned(slow, has_catalogue=True))
        self.assertFalse(jit.has_earned(slow, has_catalogue=False))
        other.original.seconds = 2
        self.assertTrue(jit.has_earned(slow, has_catalogue=False))

    def test_memory_is_bounded_and_slow_texts_stay(self):
        jit = Jit(None, False)
        jit.admit("SELECT slow").original.seconds = 1
        for number in range(3 * MAX_TEXTS):
            jit.admit(f"SELECT {number}")
        self.assertLessEqual(len(jit.records), MAX_TEXTS)
        self.assertIn("SELECT slow", jit.records)
        self.assertIsNone(jit.admit("-- select\nINSERT INTO t SELECT 1"))
