"""Saves rewrites, changes the data, and runs them: stale.py ENGINE FOLDER."""
import pathlib
import subprocess
import sys

HERE = pathlib.Path(__file__).resolve().parent
sys.path.append(str(HERE.parents[3] / "utils"))
engines = __import__("engines")
KIND = "item i JOIN kind k ON k.id = i.kind_id"
QUERIES = {
    "one key": f"SELECT i.id FROM {KIND} WHERE k.name = 'one'",
    "two keys": f"SELECT i.id FROM {KIND} WHERE k.name = 'two'",
    "long list": f"SELECT count(*) AS n FROM {KIND} WHERE k.name = 'many'",
    "contradicted": f"SELECT i.id FROM {KIND} WHERE k.name = 'one' "
                    "AND i.kind_id + 0 = 5",
    "two columns": "SELECT i.id FROM item i JOIN model m USING (ns, code) "
                   "WHERE m.size = 1",
    "dates": "SELECT i.id FROM item i JOIN day d ON d.day = i.day "
             "WHERE d.name = 'holiday'",
    "negated": "SELECT x.id FROM item x WHERE NOT EXISTS (SELECT 1 FROM "
               f"{KIND} WHERE i.id = x.id AND k.name = 'two')",
    "optional": f"SELECT x.id, i.id AS j FROM item x LEFT JOIN ({KIND} AND "
                "k.name = 'one') ON i.id = x.id",
}
CUSTOMERS = ("SELECT i.id FROM item i JOIN customer c ON c.id = i.customer_id "
             "WHERE c.country = ")


def load(name, *scripts):
    text = "".join((HERE / f"{each}.sql").read_text()
                   for each in ("shop", *scripts))
    return engines.load(engine, f"checked_{name}" if engine == "postgres"
                        else str(folder / f"{name}.db"), text)


def try_on_each(name, query, *flags):
    flags = ("-x", "sql", f"-schema={HERE / 'shop.odl'}", "-e", query,
             "-always", "-verify-each", *flags)
    saved = folder / "saved.sql"
    subprocess.run(["qopt-opt", "-pass=describe-prune", f"-meta={states[0]}",
                    "-o", saved, *flags], check=True)
    outcomes = []
    for state in states:
        done = subprocess.run(
            ["qopt-run", f"-data={state}", "-compare", "-repeat=1",
             f"-with={saved}", *flags], capture_output=True, text=True)
        outcomes.append("same" if done.returncode == 0 else "fails"
                        if "qopt: a list of keys is stale" in done.stderr
                        else f"WRONG {done.stdout + done.stderr!r}")
    print(f"{name}:", *outcomes)


engine, folder = sys.argv[1], pathlib.Path(sys.argv[2])
folder.mkdir(exist_ok=True)
states = [load("old"), load("grown", "grown"), load("shrunk", "shrunk")]
for name, query in QUERIES.items():
    try_on_each(name, query, "-bind=checked")
try_on_each("literal", QUERIES["one key"])
try_on_each("changing", CUSTOMERS + "'NL'")
try_on_each("no key yet", CUSTOMERS + "'FR'")
