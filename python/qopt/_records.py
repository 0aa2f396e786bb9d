"""When a statement has earned a rewrite, and whether that has paid."""
import dataclasses
import math

from ._gates import Gate

# A statement earns an attempt by running this many times as long as the
# attempt costs. So attempts that come to nothing add 1% to its time.
PATIENCE = 100
# A rewrite of a quicker statement could not pay for the check of the schema.
MIN_SECONDS = 0.0002
# No attempt is cheaper, so a statement is not looked at before.
FIRST_LOOK_SECONDS = 0.002
# The runs that a rewrite is given before it is judged.
TRIAL_RUNS = 3
# A smaller gain may be noise.
MIN_GAIN = 1.1
# Below this gain, the original is run once in PROBE_RUNS, as data changes.
SURE_GAIN, PROBE_RUNS = 10, 32
# At this many runs the counts are halved, so that recent ones weigh most.
WINDOW_RUNS = 64
# A statement that gained nothing is tried again at this multiple of its time.
BACKOFF = 4


class Timing:
    """The runs of one form. A cursor adds to it as it executes and fetches."""

    __slots__ = ("runs", "seconds", "past_runs", "past_seconds")

    def __init__(self) -> None:
        self.runs = 0
        self.seconds = self.past_runs = self.past_seconds = 0.0

    def count(self) -> float:
        return self.runs - self.past_runs

    def mean(self) -> float:
        count = self.runs - self.past_runs
        return (self.seconds - self.past_seconds) / count if count else 0.0

    def forget(self, share: float = 1) -> None:
        """Takes this share of the runs so far out of the mean."""
        self.past_runs += share * self.count()
        self.past_seconds += share * (self.seconds - self.past_seconds)


@dataclasses.dataclass(frozen=True)
class Rewrite:
    text: str
    # The fingerprint of the schema that it was made for.
    basis: bytes
    # What find_binding() says of its values.
    binding: object
    gate: Gate | None = None


class Record:
    """What is known of a statement, or of all that differ only in literals."""

    __slots__ = ("text", "original", "rewritten", "due", "retry", "rewrites",
                 "is_on", "saved", "remark")

    def __init__(self, text: str) -> None:
        self.text = text
        self.original = Timing()
        self.rewritten: Timing | None = None
        # Until the original's time reaches this, it is run without a thought.
        self.due = FIRST_LOOK_SECONDS
        # The time that it must reach before the next attempt.
        self.retry = 0.0
        self.rewrites: dict[str, Rewrite] = {}
        self.is_on = False
        # What rewrites have saved before the present one.
        self.saved = 0.0
        self.remark = "has not earned an attempt"

    def has_earned(self, cost: float, credit: float) -> bool:
        """Whether to spend `cost` seconds on it, when other statements have
        saved `credit`. If not, it sets when to ask again."""
        original = self.original
        if original.runs == 1:
            original.forget()  # It ran on cold caches.
        if not original.count():
            return False
        if original.mean() < MIN_SECONDS:
            self.due = 2 * original.seconds
            original.forget()
            return False
        self.due = max(self.retry, original.seconds + cost)
        price = cost * (1 if credit >= PATIENCE * cost else PATIENCE)
        return original.seconds >= max(price, self.retry)

    def start_trial(self) -> Timing:
        self.rewritten = self.rewritten or Timing()
        self.is_on, self.due, self.remark = True, 0, "rewritten"
        return self.rewritten

    def get_time_limit(self) -> float | None:
        """How long a run on trial may take. To stop one wastes that time, so
        a statement that has seldom run gets only half of the original's."""
        if not self.rewritten or self.rewritten.runs >= TRIAL_RUNS:
            return None
        usual = self.original.mean()
        return min(max(usual / 2, self.original.seconds / PATIENCE), 4 * usual)

    def keeps_rewrite(self) -> bool:
        """Whether the next run is the rewrite's. Stops one that is slow."""
        original, rewritten = self.original, self.rewritten
        if not rewritten or not rewritten.runs:
            return True
        if rewritten.count() >= WINDOW_RUNS:
            rewritten.forget(1 / 2)
            if original.count() >= WINDOW_RUNS:
                original.forget(1 / 2)
        gain = original.mean() / (rewritten.mean() or math.ulp(1))
        # One run is enough to condemn a rewrite that takes twice as long.
        if gain < (MIN_GAIN if rewritten.runs >= TRIAL_RUNS else 1 / 2):
            self.stop("the rewrite was no faster")
            return False
        return gain >= SURE_GAIN or bool(
            (original.runs + rewritten.runs) % PROBE_RUNS)

    def count_saved(self) -> float:
        """Less than 0 if rewrites have lost time."""
        rewritten = self.rewritten
        return self.saved + (rewritten.runs * self.original.mean()
                             - rewritten.seconds if rewritten else 0)

    def stop(self, remark: str, backs_off: bool = True,
             wasted: float = 0) -> None:
        """Goes back to the original, until that has made up for the loss."""
        before = self.saved
        self.saved, self.rewritten = self.count_saved(), None
        self.is_on, self.remark = False, remark
        self.rewrites = {}
        self.due = self.retry = (
            self.original.seconds * (BACKOFF if backs_off else 1)
            + PATIENCE * (wasted + max(before - self.saved, 0)))
