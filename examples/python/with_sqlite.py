"""A DB-API connection as the meta-level, and a query with a parameter."""
import sqlite3

import qopt

connection = sqlite3.connect(":memory:")
connection.executescript("""
    CREATE TABLE part_type (id INTEGER PRIMARY KEY, name TEXT);
    CREATE TABLE part (id INTEGER PRIMARY KEY,
                       type_id INTEGER NOT NULL REFERENCES part_type);
    INSERT INTO part_type VALUES (1, 'bolt'), (2, 'nut');
    INSERT INTO part VALUES (10, 1), (11, 2), (12, 1);""")
meta = qopt.infer(connection)

query = ("SELECT p.id FROM part p JOIN part_type t ON t.id = p.type_id "
         "WHERE t.name = ?")
values = ["bolt"]
rewritten = meta.optimize(query, values, always=True)
print(rewritten)
print(connection.execute(rewritten, values).fetchall())
