"""What is known of the statements that are sent to one database."""
import dataclasses
import re
from typing import Iterable

from ._meta import Optimizer, make_settings
from ._records import PATIENCE, Record

match_query = re.compile(r"(?:[\s(]|--.*\n|/\*(?s:(?!\*/).)*\*/)*"
                         r"(?:select|with)\b", re.I).match
# The first letters of INSERT, UPDATE and DELETE, which need no search.
WRITES = frozenset("IUDiud")
# A string, a number, or a list of them.
LITERAL = r"(?:'[^']*'|\b\d+\b)"
LITERALS = re.compile(rf"{LITERAL}(?:\s*,\s*{LITERAL})*")
# Statements of one shape mostly agree in this many first characters, which
# are cheaper to look up than the shape.
PREFIX = 24
# A text that took this long is worth the microseconds of finding its shape.
MIN_SHAPE_SECONDS = 0.005
# Bounds on memory: the texts that are timed, and their length.
MAX_TEXTS, MAX_LENGTH = 2048, 100_000
# What it is taken to cost to optimize a text, until that has been timed. A
# longer text than USUAL_LENGTH costs in proportion.
TEXT_SECONDS, USUAL_LENGTH = 0.003, 500
# The same for reading a catalogue: at the least, and for each of its tables.
CATALOGUE_SECONDS, TABLE_SECONDS = 0.02, 0.001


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
        if (text[:1] in WRITES or len(text) > MAX_LENGTH
                or not match_query(text)):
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
