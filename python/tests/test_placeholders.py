"""A rewrite takes the same values as the original, in each driver."""
import contextlib
import os
import pathlib
import sqlite3
import tempfile
import unittest
import unittest.mock

import engines
import qopt

SCHEMA = """
class Kind table kind key code { attribute string name; };
class Item table item key id always described by Kind via code {};
"""
DATA = """
CREATE TABLE kind (code TEXT PRIMARY KEY, name TEXT);
CREATE TABLE item (id INTEGER PRIMARY KEY, code TEXT NOT NULL, note TEXT);
INSERT INTO kind VALUES ('b', 'bolt'), ('n', 'nut'), ('%s?', 'odd'),
  ('m', 'm8'), ('p', '5%');
INSERT INTO item VALUES (1, 'b', 'a1'), (2, 'n', 'a2'), (3, '%s?', 'a3'),
  (4, 'm', 'a4'), (5, 'p', 'a5');
"""
JOIN = "SELECT i.id FROM item i JOIN kind k ON k.code = i.code "


class AnyDriver:
    def load(self, connection):
        self.connection = connection
        self.addCleanup(connection.close)
        with tempfile.TemporaryDirectory() as folder:
            schema = pathlib.Path(folder, "schema.odl")
            schema.write_text(SCHEMA)
            self.meta = qopt.load(schema, connection)

    def check(self, rest, values, ids, has_list):
        """With the values, and without, the rewrite finds these rows."""
        rewritten = self.meta.optimize(JOIN + rest, values, always=True)
        self.assertEqual("i.code IN (" in rewritten, has_list, rewritten)
        unbound = self.meta.optimize(JOIN + rest, always=True)
        for query in (JOIN + rest, rewritten, unbound):
            with contextlib.closing(self.connection.cursor()) as cursor:
                cursor.execute(query, values)
                self.assertEqual([id for id, in cursor], ids, query)


class SQLiteTest(AnyDriver, unittest.TestCase):
    def test_comments_and_strings_hold_no_placeholder(self):
        connection = sqlite3.connect(":memory:")
        connection.executescript(DATA)
        self.load(connection)
        self.check("WHERE /* ? */ i.note <> ':a ?' AND k.name = ?",
                   ["nut"], [2], True)
        self.check("WHERE i.id <> ?2 AND k.name = ?1", ["odd", 9], [3], True)
        self.check("WHERE i.note <> :a$b AND k.name = :a",
                   {"a$b": "x", "a": "nut"}, [2], False)


@unittest.skipUnless(engines.postgres_programs(), "needs PostgreSQL")
class Psycopg2Test(AnyDriver, unittest.TestCase):
    def test_comments_and_strings_hold_placeholders(self):
        try:
            import psycopg2
        except ImportError:
            self.skipTest("needs psycopg2")
        server = self.enterContext(engines.private_postgres())
        self.enterContext(unittest.mock.patch.dict(os.environ, server))
        self.load(psycopg2.connect(engines.load("postgres", "marks", DATA)))
        self.check("WHERE k.name = %s", ["bolt"], [1], True)
        self.check("WHERE -- k.name = %s AND\n k.name = %s",
                   ["nut", "bolt"], [1], False)
        self.check("WHERE i.note = 'a%s' AND k.name = %s",
                   [1, "bolt"], [1], True)
        self.check("WHERE k.name = 'm%s'", [8], [4], False)
        self.check("WHERE k.name = 'm%(a size)s'", {"a size": 8}, [4], False)
        self.check("WHERE k.name = '5%%' AND i.id > %s", [0], [5], False)
        # The key of this kind would be a placeholder.
        self.check("WHERE k.name = %s", ["odd"], [3], False)
        self.check("WHERE k.name = 'odd'", [], [3], False)
