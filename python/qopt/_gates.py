"""Lets a rewrite check its own schema, so that it needs no other statement.

To check after a run takes PostgreSQL up to four more round trips. But while no
transaction has ended, no definition has changed, and a statement can see that:

    SELECT * FROM (rewrite) qopt WHERE <the state is that of the last check>

The server tests that once, before it reads a row. So if rows come, they are
right. If none do, the gate may have been shut, and the rewrite is run again
with the check. That is why only a statement with no effects gets a gate.
"""
from typing import Any

from ._guards import POSTGRES_STAMP

STAMP_KEY = "qopt_stamp"
# What a gate saves, on a local socket.
CHECK_SECONDS = 0.0001
# It rules out a parallel plan, which a slower statement might need.
MAX_SECONDS = 0.005


class Gate:
    def __init__(self, rewrite: str) -> None:
        """`rewrite` is as psycopg takes it along with a mapping."""
        self.text = ("SELECT * FROM (" + rewrite.rstrip("; \t\r\n")
                     + f"\n) qopt WHERE pg_catalog.texteq({POSTGRES_STAMP}, "
                     f"%({STAMP_KEY})s)")
        # The runs in a row that it has served, or could have.
        self.streak = 0
        self.is_usable = True

    def pays(self, seconds: float) -> bool:
        """A run that brings no rows is wasted. So the gate waits until it
        would have saved as much as one run of `seconds` takes."""
        return (self.is_usable and seconds <= MAX_SECONDS
                and self.streak * CHECK_SECONDS > seconds)


def make_gate(rewrite: str, values: Any) -> Gate | None:
    if "\\" in rewrite:  # A setting that the stamp lacks says what that means.
        return None
    if values is None:
        return Gate(rewrite.replace("%", "%%"))
    # With an empty sequence, the drivers differ on what `%%` means.
    return Gate(rewrite) if values or "%" not in rewrite else None
