"""Decides, for each run of a statement, which of its forms is sent."""
import re
import threading
from time import perf_counter
from typing import Any

from ._connections import Connection, find_driver
from ._gates import STAMP_KEY, make_gate
from ._guards import GUARDS, Execute, Guard, find_sqlstate, list_words
from ._jit import TABLE_SECONDS, Jit, match_query, weigh
from ._meta import MetaLevel
from ._records import Record, Rewrite, Timing
from ._styles import PsycopgStyle, Style, find_binding

# A statement with none of these after its first word reads one table or view.
# The bound on the text before a comma keeps the search linear.
find_more_tables = re.compile(r"\b(?:select|join|table|values)\b|\bfrom\b"
                              r"(?:(?!\b(?:where|group|order)\b)[^,]){0,999},",
                              re.I).search
# The application waits for each description query.
TIMEOUT_MS = 250
# The rewrites that are kept for the texts of one shape.
MAX_REWRITES = 64


class Discard(Exception):
    """Back to the original. The arguments are those of Record.stop()."""


def take_basis(guard: Guard) -> bytes:
    if (basis := guard.take_fingerprint()) is None:
        raise Discard("its transaction is above READ COMMITTED", True)
    return basis


def has_no_effects(meta: MetaLevel, text: str) -> bool:
    """After a statement that may have some, qopt leaves a script alone."""
    done = meta.explain(text + "\n;SELECT 1", passes="")
    return all(each.name != "database-changed" for each in done.diagnostics)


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
            basis = take_basis(guard)
        if (asked := self.style.to_qopt(text, values)) is None:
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
        if not done.changed:
            return None
        gate = (make_gate(done.text, values) if not self.is_sqlite
                and has_no_effects(self.meta[1], asked) else None)
        return Rewrite(self.style.to_driver(done.text, values), basis,
                       find_binding(values), gate)

    def attempt(self, guard: Guard, record: Record, text: str,
                values: Any) -> Rewrite | None:
        """Makes a rewrite for a text that has none. None: not yet."""
        is_hopeless = not self.meta and self.reads_one_table(guard, text)
        if not is_hopeless and not self.affords_catalogue(guard, record):
            return None
        self.jit.attempted[record] = None
        if is_hopeless or not (rewrite := self.optimize(guard, text, values)):
            raise Discard("no rewrite was found", True)
        if len(record.rewrites) >= MAX_REWRITES:
            record.rewrites = {}
        record.rewrites[text] = rewrite
        return rewrite

    def run_gated(self, guard: Guard, rewrite: Rewrite, timing: Timing,
                  values: Any, execute: Execute) -> bool:
        """Whether the cursor now has the answer."""
        gate, stamp = rewrite.gate, guard.token
        if not (gate and stamp and guard.fingerprint == rewrite.basis
                and gate.pays(0 if self.jit.always else timing.mean())):
            return False
        values = {**(values or {}), STAMP_KEY: stamp}
        try:
            has_rows = guard.run_for_good(execute, gate.text, values) > 0
        except Exception as error:
            if find_sqlstate(error):
                raise
            # The host's cursor may not take the stamp.
            gate.is_usable = has_rows = False
        gate.streak = gate.streak + 1 if has_rows else 0
        return has_rows

    def run_checked(self, guard: Guard, rewrite: Rewrite, limit: float | None,
                    values: Any, execute: Execute) -> None:
        stamp = guard.token
        with guard.shield():
            if limit is None:
                rows = execute(rewrite.text, values)
            else:
                deadline = perf_counter() + limit
                try:
                    with guard.limit(limit):
                        rows = execute(rewrite.text, values)
                except Exception:
                    if perf_counter() < deadline:
                        raise
                    raise Discard("the rewrite was no faster", True) from None
            if take_basis(guard) != rewrite.basis:
                raise Discard("the schema has changed", False)
        if gate := rewrite.gate:
            would_pass = rows > 0 and stamp and stamp == guard.token
            gate.streak = gate.streak + 1 if would_pass else 0

    def run(self, record: Record, text: str, values: Any,
            execute: Execute) -> Timing | None:
        """Runs the rewrite if that is wise, and returns where its time goes.

        With None, the caller must run the original.
        """
        jit = self.jit
        is_wanted = jit.always or (
            record.keeps_rewrite() if record.is_on
            else jit.has_earned(record, self.meta is not None))
        if not is_wanted or not self.style.accepts(values):
            return None
        start, guard = perf_counter(), self.guard
        try:
            guard = self.guard = guard or GUARDS[self.driver](self.connection)
            if not guard.is_ready():
                return None
            if not (rewrite := record.rewrites.get(text)):
                rewrite = self.attempt(guard, record, text, values)
                # A statement whose text keeps changing pays for each rewrite.
                if rewrite and not record.is_on:
                    jit.own_seconds += perf_counter() - start
                    start = perf_counter()
            if not rewrite or rewrite.binding != find_binding(values):
                return None
            timing = record.start_trial()
            limit = None if jit.always else record.get_time_limit()
            values = self.style.bind(values)
            if limit is not None or not self.run_gated(guard, rewrite, timing,
                                                       values, execute):
                self.run_checked(guard, rewrite, limit, values, execute)
        except Discard as why:
            return self.give_up(record, start, *why.args)
        except Exception as error:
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
