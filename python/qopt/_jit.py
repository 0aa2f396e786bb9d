"""Decides, for each run of a statement, which of its forms is sent."""
import dataclasses
import math
import re
import threading
from time import perf_counter
from typing import Any, Callable, Iterable

from ._connections import Connection, find_driver
from ._guards import GUARDS, Guard, list_words
from ._meta import MetaLevel, Optimizer, make_settings
from ._records import PATIENCE, Record, Rewrite, Timing
from ._styles import PsycopgStyle, Style, find_binding

match_query = re.compile(r"(?:[\s(]|--.*\n|/\*(?s:(?!\*/).)*\*/)*"
                         r"(?:select|with)\b", re.I).match
# A string, a number, or a list of them.
LITERAL = r"(?:'[^']*'|\b\d+\b)"
LITERALS = re.compile(rf"{LITERAL}(?:\s*,\s*{LITERAL})*")
# A statement with none of these after its first word reads one table or view.
# The bound on the text before a comma keeps the search linear.
find_more_tables = re.compile(r"\b(?:select|join|table|values)\b|\bfrom\b"
                              r"(?:(?!\b(?:where|group|order)\b)[^,]){0,999},",
                              re.I).search
# Statements of one shape mostly agree in this many first characters, which
# are cheaper to look up than the shape.
PREFIX = 24
# A text that took this long is worth the microseconds of finding its shape.
MIN_SHAPE_SECONDS = 0.005
# Bounds on memory: the texts that are timed, their length, and the rewrites
# that are kept for the texts of one shape.
MAX_TEXTS, MAX_LENGTH, MAX_REWRITES = 2048, 100_000, 64
# What it is taken to cost to optimize a text, until that has been timed. A
# longer text than USUAL_LENGTH costs in proportion.
TEXT_SECONDS, USUAL_LENGTH = 0.003, 500
# The same for reading a catalogue: at the least, and for each of its tables.
CATALOGUE_SECONDS, TABLE_SECONDS = 0.02, 0.001
# The application waits for each description query.
TIMEOUT_MS = 250


@dataclasses.dataclass(frozen=True)
class StatementReport:
    """Times are the means of recent runs, in seconds."""

    text: str
    rewrite: str | None
    remark: str
    original_seconds: float
    rewritten_seconds: float | None
    saved_seconds: float


@dataclasses.dataclass(frozen=True)
class Report:
    """The statements that were looked at, those that saved most first.

    `saved_seconds` is an estimate, and `own_seconds` is not taken off it.
    """

    statements: tuple[StatementReport, ...]
    saved_seconds: float
    own_seconds: float

    def __str__(self) -> str:
        lines = [f"qopt saved about {self.saved_seconds:.3f} s, and spent "
                 f"{self.own_seconds:.3f} s"]
        for each in self.statements:
            after = ("" if each.rewritten_seconds is None else
                     f" to {1000 * each.rewritten_seconds:.2f} ms")
            lines.append(f"  {1000 * each.original_seconds:.2f} ms{after}, "
                         f"{each.remark}: {' '.join(each.text.split()):.60}")
        return "\n".join(lines)


def make_report(jits: Iterable["Jit"]) -> Report:
    own, statements = 0.0, []
    for jit in jits:
        own += jit.own_seconds
        for record in list(jit.attempted):
            rewrites, timing = list(record.rewrites.values()), record.rewritten
            statements.append(StatementReport(
                record.text, rewrites[-1].text if rewrites else None,
                record.remark, record.original.mean(),
                timing.mean() if timing else None, record.count_saved()))
    statements.sort(key=lambda each: -each.saved_seconds)
    return Report(tuple(statements),
                  sum(each.saved_seconds for each in statements), own)


class Jit:
    """The statements sent to one database, over any number of connections."""

    def __init__(self, allow: str | None, always: bool) -> None:
        self.options = {"bind": "live", "allow": allow, "always": always}
        Optimizer(make_settings({"language": "sql", **self.options}), None)
        self.always = always
        self.records: dict[str, Record] = {}
        self.shapes: dict[str, Record] = {}
        self.prefixes: set[str] = set()
        self.newest: Record | None = None
        self.attempted: dict[Record, None] = {}
        self.text_cost, self.catalogue_cost = TEXT_SECONDS, CATALOGUE_SECONDS
        self.has_counted_tables = always
        self.own_seconds = 0.0

    def admit(self, text: str) -> Record | None:
        """The record of a text that has none yet. None if it is no query."""
        if len(text) > MAX_LENGTH or not match_query(text):
            return None
        if len(self.records) >= MAX_TEXTS:
            self.evict()
        last = self.newest
        if last and last.original.seconds >= MIN_SHAPE_SECONDS:
            self.shapes.setdefault(LITERALS.sub("0", last.text), last)
            self.prefixes.add(last.text[:PREFIX])
        record = self.newest = None
        if text[:PREFIX] in self.prefixes:
            record = self.shapes.get(LITERALS.sub("0", text))
        if not record:
            record = self.newest = Record(text)
        if self.always:
            record.due = 0
        self.records[text] = record
        return record

    def evict(self) -> None:
        """Keeps the quarter of the records that have taken longest."""
        kept = set(sorted(set(self.records.copy().values()),
                          key=lambda each: each.original.seconds
                          )[-MAX_TEXTS // 4:])
        self.records = {each.text: each for each in kept}
        # Other threads may add to whatever the Jit holds.
        shapes = {shape: each for shape, each in self.shapes.copy().items()
                  if each in kept}
        self.prefixes = {each.text[:PREFIX] for each in shapes.values()}
        self.shapes = shapes
        self.attempted = {each: None for each in list(self.attempted)
                          if each in kept}

    def has_earned(self, record: Record, has_catalogue: bool) -> bool:
        """A statement pays for its own attempt, and all of them together for
        the catalogue."""
        cost = self.text_cost * weigh(record.text)
        credit = (sum(map(Record.count_saved, list(self.attempted)))
                  - self.own_seconds)
        has_earned = record.has_earned(cost, credit)
        if not has_earned or has_catalogue:
            return has_earned
        record.due = record.original.seconds + self.catalogue_cost
        total = sum(each.original.seconds
                    for each in set(self.records.copy().values()))
        return total / PATIENCE + credit >= cost + self.catalogue_cost

    def forget(self) -> None:
        for record in list(self.attempted):
            if record.is_on:
                record.stop("the schema has changed", backs_off=False)


def weigh(text: str) -> float:
    return max(len(text) / USUAL_LENGTH, 1)


class OutOfDate(Exception):
    """A rewrite has run on another schema than it was made for."""


class Session:
    """A Jit at work on one connection."""

    def __init__(self, jit: Jit, connection: Any,
                 style: Style | None = None) -> None:
        self.jit = jit
        self.connection = connection
        self.driver = find_driver(connection)
        self.is_sqlite = "sqlite" in (self.driver or "")
        self.style = style or (Style() if self.is_sqlite else PsycopgStyle())
        # Another thread's write must not fall into a savepoint of qopt's.
        self.lock = threading.RLock()
        self.reset()

    def reset(self) -> None:
        self.guard: Guard | None = None
        self.meta: tuple[bytes, MetaLevel] | None = None

    def affords_catalogue(self, guard: Guard, record: Record) -> bool:
        """Before the first attempt, its price is set by the schema's size."""
        jit = self.jit
        if jit.has_counted_tables:
            return True
        jit.has_counted_tables = True
        with guard.shield():
            jit.catalogue_cost = max(jit.catalogue_cost,
                                     TABLE_SECONDS * guard.count_tables())
        return jit.has_earned(record, has_catalogue=False)

    def reads_one_table(self, guard: Guard, text: str) -> bool:
        """Then no filter can be carried, and to see that takes no catalogue.
        """
        start = match_query(text)
        if self.jit.always or not start or find_more_tables(text, start.end()):
            return False
        with guard.shield():
            views = guard.list_views()
        return set(list_words(text)).isdisjoint(views)

    def optimize(self, guard: Guard, text: str, values: Any) -> Rewrite | None:
        # A second statement might end the transaction.
        if ";" in text.rstrip("; \t\r\n"):
            return None
        start = perf_counter()
        guard.token = None  # It does not show that a database was attached.
        with guard.shield():
            basis = guard.take_fingerprint()
        asked = self.style.to_qopt(text, values)
        if basis is None or asked is None:
            return None
        if not self.meta or self.meta[0] != basis:
            self.meta = basis, MetaLevel(
                b"", {"language": "sql", "meta_timeout": TIMEOUT_MS},
                Connection(self.connection, None))
            self.jit.catalogue_cost = perf_counter() - start
        start = perf_counter()
        # Under bind=live, the values serve only to estimate costs.
        done = self.meta[1]._run(asked, self.style.bind(values) or (),
                                 self.jit.options)
        self.jit.text_cost += ((perf_counter() - start) / weigh(text)
                               - self.jit.text_cost) / 2
        return Rewrite(self.style.to_driver(done.text, values), basis,
                       find_binding(values)) if done.changed else None

    def run(self, record: Record, text: str, values: Any,
            execute: Callable[[str, Any], object]) -> Timing | None:
        """Runs the rewrite if that is wise, and returns where its time goes.

        With None, the caller must run the original.
        """
        jit = self.jit
        is_wanted = jit.always or (
            record.keeps_rewrite() if record.is_on
            else jit.has_earned(record, self.meta is not None))
        if not is_wanted or not self.style.accepts(values):
            return None
        start, guard, deadline = perf_counter(), self.guard, math.inf
        try:
            guard = self.guard = guard or GUARDS[self.driver](self.connection)
            if not guard.is_ready():
                return None
            if not self.meta and self.reads_one_table(guard, text):
                jit.attempted[record] = None
                return self.give_up(record, start, "no rewrite was found")
            if not self.affords_catalogue(guard, record):
                return None
            if not (rewrite := record.rewrites.get(text)):
                jit.attempted[record] = None
                if not (rewrite := self.optimize(guard, text, values)):
                    return self.give_up(record, start, "no rewrite was found")
                if len(record.rewrites) >= MAX_REWRITES:
                    record.rewrites = {}
                record.rewrites[text] = rewrite
                # A statement whose text keeps changing pays for each rewrite.
                if not record.is_on:
                    jit.own_seconds += perf_counter() - start
                    start = perf_counter()
            if rewrite.binding != find_binding(values):
                return None
            timing = record.start_trial()
            limit = None if jit.always else record.get_time_limit()
            with guard.shield():
                if limit is None:
                    execute(rewrite.text, self.style.bind(values))
                else:
                    deadline = perf_counter() + limit
                    with guard.limit(limit):
                        execute(rewrite.text, self.style.bind(values))
                if (basis := guard.take_fingerprint()) != rewrite.basis:
                    raise OutOfDate
        except OutOfDate:
            return self.give_up(record, start, "the schema has changed",
                                backs_off=basis is None)
        except Exception as error:
            if perf_counter() >= deadline:
                return self.give_up(record, start, "the rewrite was no faster")
            if guard and guard.is_cancellation(error):
                raise
            # An engine's message may quote a row.
            return self.give_up(record, start,
                                f"the attempt raised {type(error).__name__}")
        timing.runs += 1
        timing.seconds += perf_counter() - start
        return timing

    def give_up(self, record: Record, start: float, remark: str,
                backs_off: bool = True) -> Timing | None:
        wasted = perf_counter() - start
        self.jit.own_seconds += wasted
        record.stop(remark, backs_off, wasted)
        if self.jit.always:
            record.due = 0
        return None
