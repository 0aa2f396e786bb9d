"""enforce.py ENGINE FOLDER: the guards refuse just the bad changes."""
import os
import pathlib
import sqlite3
import subprocess
import sys

sys.path.append(str(pathlib.Path(__file__).parents[3] / "utils"))
engines = __import__("engines")

TABLES = """
CREATE TABLE kind (id INT, name TEXT);
CREATE TABLE may (a INT, b INT);
CREATE TABLE part (id INT PRIMARY KEY, kind INT, parent INT, spare INT);
INSERT INTO kind VALUES (1, 'car'), (2, 'door'), (3, 'car');
INSERT INTO may VALUES (1, 2), (3, 2);
INSERT INTO part VALUES (1, 1, NULL, 2), (2, 2, 1, NULL), (5, 2, 4, NULL);
"""
SCHEMA = """
class Kind table kind key id {
  attribute string name;
  relationship set<Kind> may via may(a, b);
};
class Part table part key id always described by Kind via kind {
  relationship set<Part> part via part(parent, id) simulated by may;
  relationship Part spare via spare observed { (1, 2) };
};
constraint `it's $qopt$`: {"car"} = select k.name from Kind as k, k.may as m;
"""
BAD = [
    "INSERT INTO kind VALUES (2, 'door')",
    "INSERT INTO kind VALUES (NULL, 'door')",
    "INSERT INTO part VALUES (9, NULL, NULL, NULL)",
    "INSERT INTO part VALUES (9, 99, NULL, NULL)",
    "DELETE FROM kind WHERE id = 2",
    "INSERT INTO part VALUES (9, 1, 1, NULL)",
    "INSERT INTO part VALUES (4, 2, NULL, NULL)",  # the parent comes last
    "UPDATE part SET kind = 3 WHERE id = 2",
    "DELETE FROM may WHERE a = 1",
    "UPDATE may SET b = 3 WHERE a = 1",
    "UPDATE part SET spare = 1 WHERE id = 2",
    "DELETE FROM kind_spare",
    "UPDATE kind SET name = 'van' WHERE id = 3",
    "INSERT INTO may VALUES (2, 2)",
]
GOOD = [
    "INSERT INTO part VALUES (4, 1, NULL, 2)",
    "INSERT INTO part VALUES (9, 2, 1, NULL)",
    "DELETE FROM may WHERE a = 3",
    "DELETE FROM kind WHERE id = 3",
    "INSERT INTO kind_spare VALUES (2, 1)",
    "UPDATE part SET spare = 1 WHERE id = 2",
]


def accepts(change):
    if engine == "postgres":
        done = subprocess.run([engines.postgres_programs() / "psql", "-qX",
                               "-v", "VERBOSITY=sqlstate", "-c", change,
                               source], capture_output=True, text=True)
        assert done.returncode == 0 or "ERROR:  23" in done.stderr, done
        return done.returncode == 0
    try:
        with sqlite3.connect(source) as connection:
            connection.execute(change)
    except sqlite3.IntegrityError:
        return False
    return True


engine, folder = sys.argv[1:]
os.makedirs(folder, exist_ok=True)
os.chdir(folder)
pathlib.Path("s.odl").write_text(SCHEMA)
source = engines.load(engine, "enforce", TABLES)
guards = subprocess.check_output(
    ["qopt-meta", "enforce", "-schema=s.odl", source], text=True)
assert "'simulated by kind_spare'" in guards
engines.load(engine, "enforce", TABLES + guards)
extra = ["TRUNCATE may"] if engine == "postgres" else []
assert [change for change in BAD + extra if accepts(change)] == []
assert [change for change in GOOD if not accepts(change)] == []
