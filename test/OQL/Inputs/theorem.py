"""Judges qopt on random worlds: theorem.py FOLDER FIRST_SEED WORLDS.

1. Theorem 3.5: the meta-objects of each answer are in the description query's.
2. Each strategy's OQL has the answer of the original, as a bag.
3. So has the SQL on SQLite, with and without the passes.
4. The mined constraints hold, and so do their translations down.
"""
import collections
import pathlib
import random
import sqlite3
import subprocess
import sys

from evaluator import Thing, evaluate
from worlds import Queries, World

QUERIES = 20
tally = collections.Counter()


def run(*command, text=""):
    done = subprocess.run(command, input=text, capture_output=True, text=True)
    assert done.returncode == 0, (command, done.stderr)
    return done.stdout


def rewrite(queries, *flags):
    lines = run(
        "qopt-opt",
        "-x",
        "oql",
        "-each-line",
        "-verify-each",
        *flags,
        text="\n".join(queries),
    ).splitlines()
    assert len(lines) == len(queries), (flags, lines)
    return lines


def rows(answer):
    return [
        value if isinstance(value, tuple) else (value,) for value in answer
    ]


def bag(answer):
    return collections.Counter(
        tuple(v.key if isinstance(v, Thing) else v for v in row)
        for row in rows(answer)
    )


def check_theorem(world, schema):
    queries = [Queries(world, True).statement() for _ in range(QUERIES)]
    for query, description in zip(
        queries, rewrite(queries, schema, "-emit=description")
    ):
        (answer,), (upper,) = evaluate(query, world.extents), evaluate(
            description, world.extents
        )
        for row in rows(answer):
            assert tuple(o.members["meta"] for o in row) in rows(upper), (
                query,
                description,
                row,
            )
        if answer:
            found = {row[0] for row in rows(upper)}
            tally["described"] += 1
            tally["bounded"] += any(
                found < set(objects) for objects in world.extents.values()
            )


def check_strategies(world, bare, mined, database):
    queries = [Queries(world, False).statement() for _ in range(QUERIES)]
    answers = [bag(evaluate(query, world.extents)[0]) for query in queries]
    tally["queries"] += len(queries)
    tally["answered"] += sum(map(bool, answers))
    meta, passes = f"-meta={database}", "-pass=describe-prune"
    for name, flags in (
        ("chase", [mined]),
        ("keys", [bare, meta]),
        ("live", [bare, meta, "-bind=live"]),
    ):
        for query, answer, text in zip(
            queries, answers, rewrite(queries, passes, *flags)
        ):
            assert bag(evaluate(text, world.extents)[0]) == answer, (
                name,
                query,
                text,
            )
            tally[name] += text != query
    connection = sqlite3.connect(database)
    for flags in (
        [bare],
        [mined, meta, passes, "-always"],
        [bare, meta, passes, "-always", "-bind=live"],
    ):
        for query, answer, text in zip(
            queries, answers, rewrite(queries, "-emit=sql", *flags)
        ):
            assert bag(connection.execute(text).fetchall()) == answer, (
                flags,
                query,
                text,
            )


def check_world(folder, seed):
    world = World(random.Random(seed))
    bare, mined, lowered, database = (
        folder / name
        for name in ("bare.odl", "mined.odl", "lowered.odl", "world.db")
    )
    database.unlink(missing_ok=True)
    connection = sqlite3.connect(database)
    connection.executescript("\n".join(["BEGIN;", *world.sql, "COMMIT;"]))
    connection.close()
    bare.write_text("\n".join(world.odl))
    mined.write_text(
        bare.read_text()
        + run("qopt-meta", "mine", f"-schema={bare}", database)
    )
    lowered.write_text(
        mined.read_text()
        + run("qopt-opt", "-x", "oql", f"-schema={mined}", "-emit=constraints")
    )
    run("qopt-meta", "check", f"-schema={lowered}", database)
    if world.total:
        check_theorem(world, f"-schema={bare}")
    check_strategies(world, f"-schema={bare}", f"-schema={mined}", database)


if __name__ == "__main__":
    scratch, start, count = (
        pathlib.Path(sys.argv[1]),
        int(sys.argv[2]),
        int(sys.argv[3]),
    )
    scratch.mkdir(parents=True, exist_ok=True)
    for number in range(start, start + count):
        try:
            check_world(scratch, number)
        except Exception:
            print(f"seed {number} fails", file=sys.stderr)
            raise
    print(dict(tally))
    # A run that proves little must not pass.
    assert (
        tally["bounded"] > tally["described"] / 5
        and tally["answered"] > tally["queries"] / 3
    )
    assert (
        min(tally["chase"], tally["keys"], tally["live"])
        > tally["queries"] / 4
    )
