"""nasty.py FOLDER: a meta-level's values and names stay text."""
import json
import pathlib
import sqlite3
import subprocess
import sys

VALUES = [
    "it's",
    'say "x"',
    "back\\slash\\",
    "two\nlines",
    "*/ --",
    "; DROP TABLE item; /*",
    "100% `é` <&>",
    "\r\t\x01",
]
folder = pathlib.Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)
database, schema, remarks = (
    folder / "nasty.db",
    folder / "nasty.odl",
    folder / "remarks.json",
)
database.unlink(missing_ok=True)
connection = sqlite3.connect(database)
connection.executescript(
    """
    CREATE TABLE "kind's ""*/" (code TEXT PRIMARY KEY, "select" TEXT,
        odd INTEGER);
    CREATE TABLE item (id INTEGER PRIMARY KEY,
        kind TEXT NOT NULL REFERENCES "kind's ""*/"(code));"""
)
kinds = [(value, value, 1) for value in VALUES] + [
    (f"k{n}", "plain", 0) for n in range(8)
]
connection.executemany("""INSERT INTO "kind's ""*/" VALUES (?, ?, ?)""", kinds)
connection.executemany(
    "INSERT INTO item (kind) VALUES (?)", [kind[:1] for kind in kinds] * 20
)
connection.commit()
schema.write_text(
    """
    class Kind table `kind's "*/` key code { string `select`; long odd; };
    class Item table item key id described by Kind via kind {};"""
)
ODD = sorted(
    connection.execute("SELECT id FROM item WHERE kind NOT LIKE 'k%'")
)


def run(*command, text=""):
    done = subprocess.run(command, input=text.encode(), capture_output=True)
    assert done.returncode == 0, done
    return done.stdout.decode()


def optimize(language, text, *flags):
    return run(
        "qopt-opt", "-x", language, f"-schema={schema}", *flags, text=text
    )


def check_oql(*flags):
    text = optimize("oql", "select x from Item as x where x.odd = 1", *flags)
    assert '"back\\\\slash\\\\"' in text, text
    assert (
        sorted(connection.execute(optimize("oql", text, "-emit=sql"))) == ODD
    ), text


# As keys.
passes = ["-pass=describe-prune", "-always", "-explain", f"-remarks={remarks}"]
check_oql(f"-meta={database}", *passes)
text = optimize(
    "sql",
    """SELECT i.id FROM item i JOIN "kind's ""*/" k
    ON k.code = i.kind WHERE k.odd = 1""",
    f"-meta={database}",
    *passes,
)
assert "'it''s'" in text and sorted(connection.execute(text)) == ODD, text

# In mined constraints, and in what the chase derives from them.
schema.write_text(
    schema.read_text()
    + run("qopt-meta", "mine", f"-schema={schema}", database)
)
run("qopt-meta", "check", f"-schema={schema}", database)
check_oql(*passes)
assert "DROP TABLE" in json.dumps(json.loads(remarks.read_text()))

# In an inferred schema, which can be read back, checked and drawn.
run("qopt-meta", "infer", database, "-o", schema)
run("qopt-meta", "check", f"-schema={schema}", database)
assert " desc" in run("qopt-meta", "draw", f"-schema={schema}")
