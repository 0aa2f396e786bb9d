#!/usr/bin/python3
"""Measures what qopt.connect costs and gains, on the data of genes.py.

Each workload takes turns on one connection, bare and through a new wrapper,
and must give the same rows both ways.
"""
import argparse
import collections
import contextlib
import functools
import importlib
import os
import random
import statistics
import time
from typing import Any, Callable

import genes

Work = list[tuple[str, object]]
LOOKUP = "SELECT gene_id FROM genes WHERE _id = ?"
# Statements that no rewrite helps, and how often each is in the mix.
ORDINARY = [
    (LOOKUP, 70), ("INSERT INTO visit VALUES (?)", 10),
    ("SELECT pubmed_id FROM pubmed WHERE _id = ?", 10),
    ("SELECT i.symbol, b.go_id FROM gene_info i JOIN go_bp b USING (_id) "
     "WHERE i._id = ? ORDER BY b.go_id", 8),
    ("SELECT path_id, count(*) FROM kegg WHERE _id > ? GROUP BY path_id", 1),
    ("SELECT count(*) FROM gene_info WHERE gene_name LIKE 'zinc' || ?", 1)]
# The quickest statement of the genes that is rewritten.
CACHED = genes.QUERIES[3]
# How often one statement is run both ways.
PAIRS = 3000


def run(connection: Any, work: Work) -> tuple[float, list[Any]]:
    answers, start = [], time.perf_counter()
    for text, values in work:
        cursor = connection.cursor()
        cursor.execute(text, values)
        answers.append(cursor.description and cursor.fetchall())
        cursor.close()
    return time.perf_counter() - start, answers


def take_turns(wrapped: Any, work: Work, turn: int, bare: Work | None = None,
               between: Callable[[], object] = lambda: None
               ) -> list[tuple[float, float]]:
    """The bare and the wrapped time, for each `turn` statements."""
    times = []
    for at in range(0, len(work), turn):
        sides = [(wrapped.__wrapped__, bare or work), (wrapped, work)]
        # Whichever goes second finds the pages in the cache.
        order = 1 if at // turn % 2 else -1
        between()
        (before, wanted), (after, found) = [
            run(side, each[at:at + turn]) for side, each in sides[::order]
        ][::order]
        if any(collections.Counter(a or ()) != collections.Counter(b or ())
               for a, b in zip(wanted, found)):
            raise SystemExit(f"different answers near {work[at]}")
        times.append((before, after))
    return times


def make_gene_work(rounds: int, inline: bool) -> Work:
    dice = random.Random(1)
    work: Work = []
    with contextlib.closing(genes.open_genes()) as source:
        for query in genes.QUERIES:
            known = sorted({value for value, in source.execute(
                f"SELECT {query.source}")})
            for _ in range(rounds):
                values = dice.sample(known, len(query.values))
                work.append(
                    (query._replace(values=values).spell(), ()) if inline else
                    (query.text.format(", ".join("?" * len(values))),
                     tuple(values)))
    return work


def make_mixed_work(count: int) -> Work:
    dice = random.Random(1)
    texts = dice.choices(*zip(*ORDINARY), k=count)
    return [(text, ("%",) if "LIKE" in text else (dice.randrange(1, 20000),))
            for text in texts]


def measure(args: argparse.Namespace, name: str,
            connect: Callable[[], Any]) -> None:
    qopt = importlib.import_module("qopt")

    def open_one() -> Any:
        connection = connect()
        connection.cursor().execute("CREATE TEMP TABLE visit (id INTEGER)")
        connection.commit()
        if name != "sqlite3":
            connection.autocommit = True
        return qopt.connect(connection)

    def spell(work: Work) -> Work:
        mark = "?" if name == "sqlite3" else "%s"
        return [(text.replace("?", mark), values) for text, values in work]

    def show_extra(what: str, wrapped: Any, statement: Work, bare: Work,
                   between: Callable[[], object] = lambda: None) -> None:
        times = take_turns(wrapped, statement * PAIRS, 1, bare * PAIRS,
                           between)
        usual = 1e6 * statistics.median(before for before, _ in times)
        extra = 1e6 * statistics.median(b - a for a, b in times)
        print(f"| {name} | {what} | {usual:.1f} µs | {usual + extra:.1f} µs | "
              f"{extra:+.1f} µs |", flush=True)

    def show_cached() -> None:
        wrapped, values = open_one(), {"id": "9"}
        statement: Work = [(CACHED.text.format(
            ":id" if name == "sqlite3" else "%(id)s"), values)]
        while not wrapped.report().statements:
            run(wrapped, statement)
        bare: Work = [(wrapped.report().statements[0].rewrite, values)]
        show_extra("a cached rewrite", wrapped, statement, bare)
        cursor = wrapped.cursor()
        cursor.execute("BEGIN")
        show_extra("the same, in a transaction", wrapped, statement, bare)
        cursor.execute("COMMIT")

        def write() -> None:
            cursor.execute("INSERT INTO visit VALUES (1)")
            wrapped.commit()
        show_extra("the same, after a commit", wrapped, statement, bare, write)

    def show_total(what: str, work: Work, turn: int, repeat: int = 1) -> None:
        """Shows the run whose ratio is the median."""
        totals = []
        for _ in range(repeat):
            wrapped = open_one()
            before, after = map(sum, zip(*take_turns(wrapped, spell(work),
                                                     turn)))
            totals.append((before / after, before, after))
            if args.verbose:
                print(wrapped.report())
        ratio, before, after = sorted(totals)[(repeat - 1) // 2]
        print(f"| {name} | {what} | {before:.2f} s | {after:.2f} s | "
              f"{ratio:.3f}x |", flush=True)

    if "cheap" in args.parts:
        lookup = spell([(LOOKUP, (7,))])
        show_extra("a cheap statement", open_one(), lookup, lookup)
        show_cached()
    if "mixed" in args.parts:
        show_total("a mix with nothing to gain", make_mixed_work(30000), 50,
                   args.repeat)
    if "genes" in args.parts:
        show_total("the gene queries", make_gene_work(args.rounds, False), 1)
    if "literals" in args.parts:
        show_total("the same, with literals",
                   make_gene_work(args.rounds, True), 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--drivers", default="sqlite3,psycopg2,psycopg")
    parser.add_argument("--parts", default="cheap,mixed,genes,literals")
    parser.add_argument("--rounds", type=int, default=20,
                        help="how often each gene query is sent")
    parser.add_argument("--repeat", type=int, default=5,
                        help="how often the mix is run")
    parser.add_argument("--verbose", action="store_true",
                        help="show the wrapper's reports")
    genes.add_options(parser)
    args = parser.parse_args()
    os.environ["QOPT_LIBRARY"] = str(args.build / "lib/libqopt.so")
    print("| driver | work | bare | wrapped | |\n" + "|---" * 5 + "|")
    with contextlib.ExitStack() as stack:
        if "psycopg" in args.drivers:
            uri = stack.enter_context(genes.serve(args))
        for name in args.drivers.split(","):
            if name == "sqlite3":
                measure(args, name, genes.open_genes)
            else:
                measure(args, name, functools.partial(
                    importlib.import_module(name).connect, uri))


if __name__ == "__main__":
    main()
