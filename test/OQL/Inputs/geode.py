"""geode.py COUNT SEED: random Geode queries on shop.sql, and their rewrites.

A model of Geode's evaluator, after TypeUtils.compare() and the Compiled
classes of geode-core, runs both texts. SQLite must give the same rows from
-emit=sql.
"""
import operator
import pathlib
import random
import re
import sqlite3
import subprocess
import sys

HERE = pathlib.Path(__file__).parent
UNDEFINED = object()
ORDERS = {"<": operator.lt, ">=": operator.ge, ">": operator.gt,
          "<=": operator.le}
OPPOSITES = {"=": "!=", "<": ">=", ">": "<=", "AND": "OR"}
OPPOSITES.update({b: a for a, b in OPPOSITES.items()})

db = sqlite3.connect(":memory:")
db.executescript((HERE / "shop.sql").read_text())
db.row_factory = sqlite3.Row
kinds, items = ({row["id"]: dict(row) for row in db.execute(query)}
                for query in ("SELECT * FROM kind", "SELECT * FROM item"))
for item in items.values():
    item.update(meta=kinds.get(item["kind_id"]),
                inside=items.get(item["inside_id"]),
                holds=[each for each in items.values()
                       if each["inside_id"] == item["id"]])


def negate(tree):
    """Geode pushes NOT into comparisons and junctions as it compiles."""
    if tree[0] in ("AND", "OR"):
        return (OPPOSITES[tree[0]], *map(negate, tree[1:]))
    return (OPPOSITES[tree[0]], *tree[1:]) if tree[0] in OPPOSITES else (
        "NOT", tree)


def parse(tokens, level=0):
    if level < 2:
        parts = [parse(tokens, level + 1)]
        while tokens and tokens[0] == ("OR", "AND")[level]:
            tokens.pop(0)
            parts.append(parse(tokens, level + 1))
        return (("OR", "AND")[level], *parts) if parts[1:] else parts[0]
    first = tokens.pop(0)
    if first == "NOT":
        return negate(parse(tokens, level))
    if first == "(":
        tree = parse(tokens)
        tokens.pop(0)
        return tree
    if first == "FALSE":
        return ("IN", "1")
    sign, second = tokens.pop(0), tokens.pop(0)
    if sign != "IN":
        return (sign, first, second)
    values = []
    while tokens.pop(0) != ")":
        values.append(tokens.pop(0))
    return (sign, first, *values)


def read(word, row):
    if word[0] == "'":
        return word[1:-1].replace("''", "'")
    if word[0].isdigit() or word == "NULL":
        return None if word == "NULL" else float(word.rstrip("L"))
    for step in word.split("."):
        if row is None or row is UNDEFINED:
            row = UNDEFINED
        elif step != "toString()":
            row = row[step]
    return row


def compare(sign, a, b):
    if a is None or b is None:
        return UNDEFINED if sign in ORDERS else (a is b) == (sign == "=")
    if a is UNDEFINED or b is UNDEFINED:
        return sign == ("=" if a is b else "!=") or UNDEFINED
    return ORDERS[sign](a, b) if sign in ORDERS else (a == b) == (sign == "=")


def evaluate(tree, row):
    sign, *parts = tree
    if sign in ("AND", "OR"):
        values = [evaluate(part, row) for part in parts]
        decisive = sign == "OR"
        return (decisive if decisive in values else
                UNDEFINED if UNDEFINED in values else not decisive)
    if sign == "NOT":
        return not evaluate(parts[0], row)
    left, *others = (read(part, row) for part in parts)
    if sign == "IN":
        return any(compare("=", left, other) is True for other in others)
    return compare(sign, left, others[0])


def run(query):
    head, where = re.sub(r"/\*.*?\*/", "", query).split(" WHERE ")
    tree = parse(re.findall(
        r"'(?:[^']|'')*'|[\w.]+(?:\(\))?|[!<>]?=|\S", where))
    return sorted(
        i["id"] for i in items.values()
        for h in (i["holds"] if " h" in head else [None])
        if evaluate(tree, {"i": i, "h": h}) is True)


VALUES = {"meta.name": ["'pin'", "'bag'", "'box'", "'o''bag'"],
          "meta.size.toString()": ["'small'", "'medium'", "'large'", "'huge'"],
          "meta.code": ["1", "2", "5000000000L"],
          "meta.id": ["0", "2", "3"],
          "tag": ["'a'", "'b'"]}


def make_condition(starts, depth):
    if depth and random.random() < 0.3:
        return f"NOT ({make_condition(starts, depth - 1)})"
    if depth and random.random() < 0.7:
        return "(" + random.choice([" AND ", " AND ", " OR "]).join(
            make_condition(starts, depth - 1) for _ in range(2)) + ")"
    start, member = random.choice(starts), random.choice(list(VALUES))
    values = VALUES[member]
    if member == "tag" and "." not in start:
        values = values + ["NULL"]
    signs = ["=", "=", "!=", "IN"] + list(ORDERS) * (values[0][0] != "'")
    sign = random.choice(signs)
    return f"{start}.{member} {sign} " + (
        "SET(" + ", ".join(random.sample(VALUES[member], 2)) + ")"
        if sign == "IN" else random.choice(values))


def make_query():
    joins = random.random() < 0.5
    starts = ["i", "h", "h.inside"] if joins else ["i", "i", "i.inside"]
    return ("SELECT i FROM /items i" + ", i.holds h" * joins + " WHERE "
            + " AND ".join(make_condition(starts, random.randrange(3))
                           for _ in range(random.randint(1, 2))))


def call(*flags):
    return subprocess.run(
        ["qopt-opt", "-x", "oql", "-each-line", "-verify-each", *flags,
         f"-schema={HERE}/shop.odl", "-pass=describe-prune", "-always"],
        input="\n".join(queries), capture_output=True, text=True, check=True,
    ).stdout


random.seed(int(sys.argv[2]))
queries = [make_query() for _ in range(int(sys.argv[1]))]
answers = list(map(run, queries))
assert sum(map(bool, answers)) > len(queries) / 3
for flags in [], [f"-meta={HERE}/shop.sql"]:
    rewrites = call(*flags).splitlines()
    assert len(rewrites) == len(queries)
    assert sum(map(operator.ne, queries, rewrites)) > len(queries) / 10
    for query, rewrite, answer in zip(queries, rewrites, answers):
        assert run(rewrite) == answer, (query, rewrite)
    statements = call("-emit=sql", *flags).splitlines()
    assert len(statements) == len(queries)
    for query, sql, answer in zip(queries, statements, answers):
        rows = sorted(row[0] for row in db.execute(sql))
        assert rows == answer, (query, sql)
