"""The guards hold for partitions, child tables and writers with few rights."""
import pathlib
import subprocess
import sys

sys.path.append(str(pathlib.Path(__file__).parents[3] / "utils"))
engines = __import__("engines")

TABLES = """
CREATE TABLE kind (id int, name text);
CREATE TABLE rare_kind () INHERITS (kind);
CREATE TABLE may (a int, b int) PARTITION BY RANGE (a);
CREATE TABLE may_low PARTITION OF may FOR VALUES FROM (0) TO (2);
CREATE TABLE part (id int, kind int, parent int, year int)
  PARTITION BY LIST (year);
CREATE TABLE part_old PARTITION OF part FOR VALUES IN (1);
CREATE TABLE tool (id int PRIMARY KEY, kind int NOT NULL);
CREATE TABLE old_tool () INHERITS (tool);
CREATE MATERIALIZED VIEW shape AS SELECT 1 AS id;
CREATE TABLE box (id int PRIMARY KEY, shape int NOT NULL);
INSERT INTO kind VALUES (1, 'car');
INSERT INTO rare_kind VALUES (2, 'door');
INSERT INTO may VALUES (1, 2);
INSERT INTO part VALUES (1, 1, NULL, 1), (2, 2, 1, 1);
DROP ROLE IF EXISTS enforce_clerk;
CREATE ROLE enforce_clerk;
GRANT INSERT ON part TO enforce_clerk;
"""
LATER = """
CREATE TABLE part_new PARTITION OF part FOR VALUES IN (2);
CREATE TABLE may_high PARTITION OF may FOR VALUES FROM (2) TO (9);
INSERT INTO may VALUES (2, 2);
INSERT INTO part VALUES (3, 2, 2, 2);
"""
SCHEMA = """
class Kind table kind key id { relationship set<Kind> may via may(a, b); };
class Part table part key id always described by Kind via kind {
  relationship set<Part> part via part(parent, id) simulated by may;
};
class Tool table tool key id always described by Kind as sort via kind {};
class Shape table shape key id {};
class Box table box key id always described by Shape via shape {};
"""
CLERK = "SET ROLE enforce_clerk; "
CHANGES = {  # and whether each is allowed
    "DELETE FROM may_low": False,
    "TRUNCATE may_low": False,
    "TRUNCATE may": False,
    "DELETE FROM may_high": False,
    "UPDATE may SET a = 5 WHERE a = 1": False,
    "INSERT INTO may VALUES (1, 1); DELETE FROM may_low WHERE b = 1": True,
    "DELETE FROM rare_kind": False,
    "TRUNCATE rare_kind": False,
    "INSERT INTO rare_kind VALUES (1, 'twin')": False,
    "INSERT INTO rare_kind VALUES (3, 'new')": True,
    "INSERT INTO part_new VALUES (1, 1, NULL, 2)": False,
    "INSERT INTO part_new VALUES (9, 99, NULL, 2)": False,
    "UPDATE part SET year = 2": True,
    "INSERT INTO old_tool VALUES (1, 99)": False,
    "INSERT INTO old_tool VALUES (1, 2)": True,
    "INSERT INTO box VALUES (1, 2)": False,
    "INSERT INTO box VALUES (1, 1)": True,
    CLERK + "INSERT INTO part VALUES (9, 2, 1, 1)": True,
    CLERK + "INSERT INTO part VALUES (9, 1, 1, 1)": False,
    CLERK + "CREATE TEMP TABLE may AS SELECT 1 a, 1 b; "
            "INSERT INTO part VALUES (9, 1, 1, 1)": False,
}


def is_allowed(change):
    done = subprocess.run([engines.postgres_programs() / "psql", "-qX", "-v",
                           "VERBOSITY=sqlstate", "-c",
                           f"BEGIN; {change}; ROLLBACK", source],
                          capture_output=True, text=True)
    assert done.returncode == 0 or "ERROR:  23" in done.stderr, done
    return done.returncode == 0


pathlib.Path(sys.argv[1]).write_text(SCHEMA)
source = engines.load("postgres", "spread", TABLES)
guards = subprocess.check_output(
    ["qopt-meta", "enforce", "-schema=" + sys.argv[1], source], text=True)
engines.load("postgres", "spread", TABLES + guards + guards + LATER)
wrong = [each for each in CHANGES if is_allowed(each) != CHANGES[each]]
assert not wrong, wrong
