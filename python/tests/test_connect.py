"""qopt.connect on each driver. `always` keeps the clock out of most tests."""
import contextlib
import dataclasses
import importlib
import itertools
import os
import sqlite3
import tempfile
import unittest
import unittest.mock

import engines
import qopt

NOTES = ("CREATE VIEW note AS SELECT gene_id, term FROM note_a "
         "UNION SELECT gene_id, term FROM {}")
DATA = """
CREATE TABLE gene (id INTEGER PRIMARY KEY, code TEXT NOT NULL UNIQUE);
CREATE TABLE note_a (gene_id INTEGER NOT NULL, term TEXT NOT NULL);
CREATE TABLE note_b (gene_id INTEGER NOT NULL, term TEXT NOT NULL);
CREATE TABLE note_c (gene_id INTEGER NOT NULL, term TEXT NOT NULL);
INSERT INTO gene WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL
  SELECT i + 1 FROM n WHERE i < 5000) SELECT i, 'g' || i FROM n;
INSERT INTO note_a SELECT id, 'a' || id FROM gene;
INSERT INTO note_b SELECT id, 'b' || id FROM gene;
INSERT INTO note_c SELECT id, 'c' || id FROM gene;
CREATE INDEX note_a_gene ON note_a (gene_id);
CREATE INDEX note_b_gene ON note_b (gene_id);
ANALYZE;
""" + NOTES.format("note_b") + ";"
QUERY = ("SELECT n.term FROM gene g LEFT JOIN note n ON n.gene_id = g.id "
         "WHERE g.code = ?")


def start_postgres(case):
    if not engines.postgres_programs():
        raise unittest.SkipTest("PostgreSQL")
    server = case.enterClassContext(engines.private_postgres())
    case.enterClassContext(unittest.mock.patch.dict(os.environ, server))


class AnyDriver:
    def wrap(self, **options):
        return self.enterContext(contextlib.closing(
            qopt.connect(self.connect(), **options)))

    def send(self, text, values=None, connection=None):
        cursor = (connection or self.connection).cursor()
        if values is None:
            cursor.execute(text)
        else:
            cursor.execute(text.replace("?", self.mark), values)
        return sorted(cell for cell, in cursor) if cursor.description else None

    def commit_elsewhere(self, *statements):
        self.connection.commit()
        with contextlib.closing(self.connect()) as other:
            for each in statements:
                self.send(each, connection=other)
            other.commit()

    def assert_terms(self, code, terms, remark="rewritten"):
        self.assertEqual(self.send(QUERY, [code]), terms)
        self.assertIn(remark, [each.remark for each
                               in self.connection.report().statements])

    def test_one_rewrite_serves_all_values_and_rows(self):
        self.assert_terms("g1", ["a1", "b1"])
        self.assert_terms("g2", ["a2", "b2"])
        self.assert_terms("new", [])
        self.commit_elsewhere("INSERT INTO gene VALUES (0, 'new')",
                              "INSERT INTO note_b VALUES (0, 'b0')")
        self.assert_terms("new", ["b0"])
        self.assertIn("(SELECT",
                      self.connection.report().statements[0].rewrite)

    def test_keeps_percent_signs(self):
        self.commit_elsewhere(
            "DROP VIEW note", NOTES.replace("term FROM {}",
                                            "'%% %s ?' FROM note_b"))
        self.assertEqual(self.send(QUERY, ["g1"]), ["%% %s ?", "a1"])

    def test_forgets_a_view_that_another_session_replaces(self):
        self.assert_terms("g1", ["a1", "b1"])
        self.commit_elsewhere("DROP VIEW note", NOTES.format("note_c"))
        self.assert_terms("g1", ["a1", "c1"], "the schema has changed")
        self.assert_terms("g1", ["a1", "c1"])

    def test_forgets_a_view_that_a_temporary_one_hides(self):
        self.assert_terms("g1", ["a1", "b1"])
        self.send(NOTES.format("note_c").replace("VIEW", "TEMP VIEW"))
        self.assert_terms("g1", ["a1", "c1"], "the schema has changed")

    def test_forgets_a_view_that_is_rolled_back(self):
        for table in "ca":
            self.send("INSERT INTO gene VALUES (0, 'new')")
            self.send("DROP VIEW note")
            self.send(NOTES.format("note_" + table))
            self.assertEqual(self.send(QUERY, ["g1"]),
                             sorted({"a1", table + "1"}))
            self.connection.rollback()

    def test_a_rewrite_that_fails_leaves_the_transaction_whole(self):
        """Its filter reads gene.code, and that column moves to the view."""
        query = QUERY.replace("g.code", "code")
        for writes in (True, False):
            self.assertEqual(self.send(query, ["g1"]), ["a1", "b1"])
            self.commit_elsewhere(
                "DROP VIEW note", "ALTER TABLE gene RENAME code TO label",
                "CREATE VIEW note AS SELECT *, 'g' || gene_id AS code "
                "FROM note_c")
            if writes:
                self.send("INSERT INTO note_c VALUES (1, 'mine')")
            self.assertEqual(self.send(query, ["g1"]),
                             ["c1"] + ["mine"] * writes)
            self.assertIn("raised", str(self.connection.report()))
            self.connection.rollback()
            self.commit_elsewhere(
                "DROP VIEW note", "ALTER TABLE gene RENAME label TO code",
                NOTES.format("note_b"))

    def test_an_endless_rewrite_is_stopped(self):
        self.assert_terms("g1", ["a1", "b1"])
        jit = self.connection._session.jit
        (record,), jit.always = jit.attempted, False
        record.original.runs, record.original.seconds = 10, 2
        record.rewrites[record.text] = dataclasses.replace(
            record.rewrites[record.text],
            text="WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) "
            "SELECT i FROM n WHERE i > length(%s)" % self.first_mark)
        self.send("INSERT INTO note_a VALUES (1, 'mine')")
        self.assert_terms("g1", ["a1", "b1", "mine"],
                          "the rewrite was no faster")

    def test_errors_are_the_drivers_own(self):
        with self.assertRaisesRegex(self.connection.Error, "missing"):
            self.send(QUERY + " AND missing = 1", ["g1"])

    def test_too_many_values_are_refused(self):
        self.assert_terms("g1", ["a1", "b1"])
        self.assertRaises((self.connection.Error, TypeError), self.send, QUERY,
                          ["g1", "g2"])

    def send_taking(self, seconds, *statement):
        """Each look at the wrapper's clock finds it that much later."""
        with unittest.mock.patch("qopt._cursors.perf_counter",
                                 itertools.count(0, seconds).__next__):
            return self.send(*statement)

    def test_rewrites_a_slow_statement_and_no_cheap_one(self):
        for spell in (lambda code: (QUERY, [code]),
                      lambda code: (QUERY.replace("?", f"'{code}'"), None)):
            self.connection = self.wrap()
            for number in range(1, 4):
                self.assertEqual(self.connection.report().statements, ())
                for _ in range(50):
                    self.send_taking(0.00005, "SELECT 1")
                self.assertEqual(self.send_taking(5, *spell(f"g{number}")),
                                 [f"a{number}", f"b{number}"])
            looked_at, = self.connection.report().statements
            self.assertIn("note", looked_at.text)

    def test_a_large_catalogue_takes_longer_to_earn(self):
        self.commit_elsewhere(*(f"CREATE VIEW more{number} AS SELECT 1"
                                for number in range(200)))
        self.connection = self.wrap()
        self.send(QUERY, ["g1"])
        record, = self.connection._session.jit.records.values()
        for seconds, attempts in ((5, 0), (50, 1)):
            record.original.runs, record.original.seconds = 10, seconds
            self.assertEqual(self.send(QUERY, ["g1"]), ["a1", "b1"])
            self.assertEqual(len(self.connection.report().statements),
                             attempts)

    def test_reads_no_catalogue_for_one_plain_table(self):
        for table, reads in [("note_a", False), ('"note"', True),
                             ("note_a, gene g WHERE g.id = 1 --", True)]:
            text = f"SELECT count(*) FROM {table} WHERE gene_id > 0"
            self.connection = self.wrap()
            self.send(text)
            self.send(text)
            # As if it had run for so long.
            self.connection._session.jit.records[text].original.seconds = 1e3
            self.assertGreater(self.send(text)[0], 0)
            self.assertEqual(self.connection._session.meta is not None, reads)
            self.assertEqual(len(self.connection.report().statements), 1)

    def test_acts_as_the_connection(self):
        with self.connection as same:
            self.assertIs(same, self.connection)
            cursor = same.cursor()
            cursor.arraysize = 2
            cursor.execute(QUERY.replace("?", "'g1'"))
            self.assertIs(cursor.connection, same)
            self.assertEqual(cursor.description[0][0], "term")
            self.assertEqual(len(cursor.fetchmany()), 2)
            self.assertIsNone(cursor.fetchone())
            self.assertEqual(list(cursor), [])
            cursor.executemany(f"DELETE FROM note_c WHERE gene_id = "
                               f"{self.mark}", [[1], [2]])
            self.assertEqual(cursor.rowcount, 2)


class SQLiteTest(AnyDriver, unittest.TestCase):
    mark = first_mark = "?"

    def setUp(self):
        self.folder = self.enterContext(tempfile.TemporaryDirectory())
        engines.load("sqlite", f"{self.folder}/genes.db", DATA)
        self.connection = self.wrap(always=True)

    def connect(self):
        return sqlite3.connect(f"{self.folder}/genes.db")

    def test_opens_no_transaction_and_keeps_factories(self):
        self.connection.row_factory = sqlite3.Row
        self.connection.text_factory = bytes
        rows = self.connection.execute(QUERY, ["g1"]).fetchall()
        self.assertEqual({row["term"] for row in rows}, {b"a1", b"b1"})
        self.assertIsNotNone(self.connection.report().statements[0].rewrite)
        self.assertFalse(self.connection.in_transaction)

    def test_a_cursor_of_the_hosts_class_keeps_its_attributes(self):
        class Tagged(sqlite3.Cursor):
            def retag(self):
                self.tag = self.old_tag.upper()

        cursor = self.connection.cursor(Tagged)
        cursor.old_tag = "mine"
        cursor.retag()
        self.assertEqual(cursor.tag, "MINE")
        self.assertEqual(len(cursor.execute(QUERY, ["g1"]).fetchall()), 2)
        self.assertFalse(hasattr(self.connection.cursor(), "tag"))

    def test_leaves_an_open_cursor_alone(self):
        genes = self.connection.execute("SELECT id FROM gene")
        next(genes)
        self.assert_terms("g1", ["a1", "b1"])
        self.assertEqual(len(genes.fetchall()), 4999)

    def test_refuses_what_it_cannot_wrap(self):
        self.assertRaisesRegex(TypeError, "sqlite3", qopt.connect, "genes.db")
        self.assertRaisesRegex(qopt.Error, "tie", qopt.connect,
                               self.connection, allow="tie")


class AnyPostgresDriver(AnyDriver):
    mark, first_mark = "%s", "%(p0)s"

    @classmethod
    def setUpClass(cls):
        start_postgres(cls)
        cls.uri = engines.load("postgres", "genes", "")

    def setUp(self):
        self.connection = self.wrap(always=True)
        self.commit_elsewhere("DROP SCHEMA public CASCADE",
                              "CREATE SCHEMA public", DATA)

    def connect(self):
        return importlib.import_module(self.driver).connect(self.uri)

    def test_stays_idle_under_autocommit(self):
        self.connection.autocommit = True
        self.assert_terms("g1", ["a1", "b1"])
        self.assertEqual(self.connection.info.transaction_status, 0)

    def test_a_discarded_run_leaves_no_write(self):
        self.commit_elsewhere(
            "CREATE TABLE visit (term TEXT)",
            "CREATE FUNCTION log(t text) RETURNS text LANGUAGE sql AS "
            "'INSERT INTO visit VALUES (t) RETURNING term'",
            "CREATE VIEW logged AS SELECT log('x')")
        query = f"SELECT (SELECT * FROM logged) UNION ALL {QUERY}"
        for number, autocommit in enumerate((False, True)):
            self.connection.autocommit = autocommit
            self.send(query, ["g1"])
            self.commit_elsewhere("DELETE FROM visit",
                                  f"CREATE TABLE other{number} ()")
            self.send(query, ["g1"])
            self.assertIn("has changed", str(self.connection.report()))
            self.assertEqual(self.send("SELECT * FROM visit"), ["x"])
            self.connection.commit()

    def test_a_script_gets_the_original(self):
        self.send(QUERY.replace("?", "'g1'") + "; COMMIT")
        self.assertEqual(self.connection.report().statements[0].remark,
                         "no rewrite was found")

    def test_follows_the_search_path(self):
        self.commit_elsewhere(
            "CREATE SCHEMA IF NOT EXISTS other",
            NOTES.format("note_c").replace("VIEW ", "VIEW other."))
        self.assert_terms("g1", ["a1", "b1"])
        self.send("SET search_path = other, public")
        self.assert_terms("g1", ["a1", "c1"], "the schema has changed")

    def test_a_lasting_snapshot_gets_the_original(self):
        self.assert_terms("g1", ["a1", "b1"])
        self.connection.commit()
        self.send("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        self.send("SELECT 1")
        with contextlib.closing(self.connect()) as other:
            self.send("CREATE OR REPLACE" + NOTES.format("note_c")[6:],
                      connection=other)
            other.commit()
        for _ in range(2):
            self.assert_terms("g1", ["a1", "c1"],
                              "its transaction is above READ COMMITTED")

    def test_a_failed_transaction_stays_failed(self):
        self.assert_terms("g1", ["a1", "b1"])
        self.assertRaises(self.connection.Error, self.send, "SELECT 1 / 0")
        with self.assertRaisesRegex(self.connection.Error, "aborted"):
            self.send(QUERY, ["g1"])


class Psycopg2Test(AnyPostgresDriver, unittest.TestCase):
    driver = "psycopg2"

    def test_keeps_a_block_atomic_under_autocommit(self):
        self.connection.autocommit = True
        with self.assertRaises(InterruptedError), self.connection:
            self.assert_terms("g1", ["a1", "b1"])
            self.send("DELETE FROM note_a")
            raise InterruptedError
        self.assert_terms("g1", ["a1", "b1"])

    def test_a_value_that_is_sql_gets_the_original(self):
        as_is = importlib.import_module("psycopg2.extensions").AsIs
        self.assert_terms("g1", ["a1", "b1"])
        cursor = self.connection.cursor()
        cursor.execute(QUERY.replace("?", "%s"),
                       [as_is("'g1' OR n.term = 'b2'")])
        self.assertEqual(sorted(cursor), [("a1",), ("b1",), ("b2",)])
        self.assertNotIn(b"(SELECT", cursor.query)


class Psycopg3Test(AnyPostgresDriver, unittest.TestCase):
    driver = "psycopg"

    def test_a_pipeline_gets_the_original(self):
        with self.connection.pipeline():
            cursor = self.connection.execute(QUERY.replace("?", "%s"), ["g1"])
            self.assertEqual(sorted(cursor.fetchall()), [("a1",), ("b1",)])
        self.assertEqual(self.connection.report().statements, ())
