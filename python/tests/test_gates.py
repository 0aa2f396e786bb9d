"""A rewrite on PostgreSQL that checks its schema in its own statement."""
import concurrent.futures
import contextlib
import importlib
import pathlib
import tempfile
import time
import unittest

import engines
import qopt
from qopt._gates import CHECK_SECONDS, MAX_SECONDS, Gate
from test_connect import DATA, NOTES, QUERY, start_postgres

QUERY = QUERY.replace("?", "%s")
# Such a view is spelled out, so a stale rewrite gives other rows.
REPLACE = NOTES.replace("VIEW note",
                        "OR REPLACE VIEW note WITH (security_invoker)")


def send(connection, text, values=None):
    cursor = connection.cursor()
    cursor.execute(text, values)
    return cursor.fetchall() if cursor.description else None


def wait_for(connection, condition):
    for _ in range(3000):
        if send(connection, "SELECT " + condition)[0][0]:
            return
        time.sleep(0.01)
    raise TimeoutError(condition)


class AnyDriver:
    @classmethod
    def setUpClass(cls):
        start_postgres(cls)
        # Its ANALYZE would end a transaction, and so shut a gate.
        engines.load("postgres", "genes", "ALTER SYSTEM SET autovacuum = off; "
                     "SELECT pg_reload_conf()")

    def setUp(self):
        self.other = self.connect()
        send(self.other, "DROP SCHEMA public CASCADE; CREATE SCHEMA public;"
             + DATA + REPLACE.format("note_b"))
        self.connection = qopt.connect(self.connect(), always=True)

    def connect(self, **options):
        connection = importlib.import_module(self.driver).connect(
            dbname="genes", **options)
        connection.autocommit = True
        return self.enterContext(contextlib.closing(connection))

    def find_terms(self, code="g1"):
        return sorted(term for term, in send(self.connection, QUERY, [code]))

    def ends_with_gate(self):
        (text,), = send(self.other, "SELECT query FROM pg_stat_activity WHERE "
                        f"pid = {self.connection.info.backend_pid}")
        return text.startswith("SELECT * FROM (")

    def open_gate(self):
        """So often that psycopg prepares it, and the server keeps its plan."""
        for _ in range(15):
            self.assertEqual(self.find_terms(), ["a1", "b1"])
        self.assertTrue(self.ends_with_gate())

    def test_opens_again_after_a_write(self):
        self.open_gate()
        send(self.other, "INSERT INTO note_a VALUES (2, 'new')")
        self.assertEqual(self.find_terms("g2"), ["a2", "b2", "new"])
        self.assertFalse(self.ends_with_gate())
        self.open_gate()

    def test_no_rows_are_an_answer_only_when_checked(self):
        self.open_gate()
        self.assertEqual(self.find_terms("none"), [])
        self.assertFalse(self.ends_with_gate())
        self.assertEqual(self.connection.report().statements[0].remark,
                         "rewritten")

    def test_keeps_order_columns_and_percent_signs(self):
        text = ("SELECT n.term, g.code::varchar(9) AS term, '%s %%', NULL "
                "FROM gene g LEFT JOIN note n ON n.gene_id = g.id WHERE "
                "g.code IN ('g1', 'g2', 'g3') ORDER BY 1 DESC -- last\n;")
        wanted, found = self.other.cursor(), self.connection.cursor()
        for _ in range(2):
            wanted.execute(text)
            found.execute(text)
            self.assertEqual(found.fetchall(), wanted.fetchall())
            self.assertEqual(list(map(tuple, found.description)),
                             list(map(tuple, wanted.description)))
        self.assertTrue(self.ends_with_gate())

    def test_sees_a_change_that_it_waited_for(self):
        self.open_gate()
        writer = self.connect()
        send(writer, "BEGIN; " + REPLACE.format("note_c") + "; LOCK gene")
        with concurrent.futures.ThreadPoolExecutor() as pool:
            terms = pool.submit(self.find_terms)
            try:
                wait_for(self.other, "bool_or(NOT granted) FROM pg_locks")
            finally:
                send(writer, "COMMIT")
        self.assertEqual(terms.result(), ["a1", "c1"])

    def test_sees_a_change_in_its_own_transaction(self):
        self.open_gate()
        send(self.connection, "BEGIN; " + REPLACE.format("note_c"))
        self.assertEqual(self.find_terms(), ["a1", "c1"])

    def test_sees_a_change_that_follows_its_own_write(self):
        send(self.connection, "BEGIN; DELETE FROM note_a WHERE gene_id = 2")
        for _ in range(2):
            self.assertEqual(self.find_terms(), ["a1", "b1"])
        send(self.connection, REPLACE.format("note_c"))
        self.assertEqual(self.find_terms(), ["a1", "c1"])

    def test_sees_a_lasting_snapshot(self):
        self.open_gate()
        send(self.connection, "BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT")
        send(self.other, REPLACE.format("note_c"))
        self.assertEqual(self.find_terms(), ["a1", "c1"])

    def test_sees_the_search_path(self):
        send(self.other, 'CREATE SCHEMA IF NOT EXISTS "gène";'
             + NOTES.format("note_c").replace("VIEW ", 'VIEW "gène".'))
        send(self.connection, 'SET search_path = public, "gène"')
        self.open_gate()
        send(self.connection, 'SET search_path = "gène", public')
        self.assertEqual(self.find_terms(), ["a1", "c1"])

    def test_sees_the_role(self):
        role = "reader_" + self.driver
        send(self.other, f"CREATE ROLE {role} SUPERUSER; CREATE SCHEMA {role};"
             + NOTES.format("note_c").replace("VIEW ", f"VIEW {role}."))
        self.addCleanup(send, self.other, f"DROP SCHEMA {role} CASCADE")
        send(self.connection, f"SET ROLE {role}")
        for _ in range(2):
            self.assertEqual(self.find_terms(), ["a1", "c1"])
        self.assertTrue(self.ends_with_gate())
        send(self.connection, "RESET ROLE")
        self.find_terms()
        self.assertIn("has changed", str(self.connection.report()))

    def test_sees_what_a_backslash_means(self):
        text = QUERY + r" AND n.term <> 'a\061'"
        for _ in range(2):
            self.assertEqual(len(send(self.connection, text, ["g1"])), 2)
        send(self.connection, "SET standard_conforming_strings = off")
        self.assertEqual(send(self.connection, text, ["g1"]), [("b1",)])
        self.assertIn("has changed", str(self.connection.report()))

    def test_serves_no_rewrite_of_an_older_schema(self):
        """Another statement's check has seen the new one."""
        self.open_gate()
        send(self.other, REPLACE.format("note_c"))
        send(self.connection, QUERY + " ORDER BY 1", ["g1"])
        self.assertEqual(self.find_terms(), ["a1", "c1"])

    def test_a_statement_with_effects_runs_once(self):
        send(self.other, "CREATE SEQUENCE visit; CREATE VIEW counted AS "
             "SELECT nextval('visit') AS term")
        text = QUERY + " EXCEPT SELECT 'none' FROM counted WHERE term > 0"
        for code in ("g1", "g1", "g1", "none"):
            send(self.connection, text, [code])
        self.assertIsNotNone(self.connection.report().statements[0].rewrite)
        self.assertEqual(send(self.other, "SELECT last_value FROM visit"),
                         [(4,)])

    def test_sees_a_change_on_a_standby(self):
        """The change commits between an older writer and a newer one."""
        folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        engines.run_as_server(folder, "pg_basebackup", "-R", "-N", "-cfast")
        engines.run_as_server(folder, "pg_ctl", "start", "-w", "-l", "log",
                              "-o", f"-k '{folder}' -c listen_addresses=")
        self.addCleanup(engines.run_as_server, folder, "pg_ctl", "stop", "-m",
                        "immediate")
        standby = self.connect(host=str(folder))
        self.connection = qopt.connect(standby, always=True)

        def catch_up():
            (place,), = send(self.other, "SELECT pg_current_wal_lsn()::text")
            wait_for(standby, f"pg_last_wal_replay_lsn() >= '{place}'")

        older, changer = self.connect(), self.connect()
        for writer in older, changer, self.other:
            send(writer, "BEGIN; INSERT INTO note_c VALUES (0, 'new')")
        send(self.other, "COMMIT")
        catch_up()
        for _ in range(2):
            self.assertEqual(self.find_terms(), ["a1", "b1"])
        send(changer, REPLACE.format("note_c") + "; COMMIT")
        catch_up()
        self.assertEqual(self.find_terms(), ["a1", "c1"])


class Psycopg2Test(AnyDriver, unittest.TestCase):
    driver = "psycopg2"

    def test_a_cursor_that_takes_no_stamp_keeps_the_rewrite(self):
        class Literal(importlib.import_module("psycopg2.extensions").cursor):
            def execute(self, text):
                return super().execute(text)

        cursor = self.connection.cursor(cursor_factory=Literal)
        for _ in range(3):
            cursor.execute(QUERY % "'g1'")
            self.assertEqual(sorted(cursor), [("a1",), ("b1",)])
            self.assertIn("rewritten", str(self.connection.report()))


class Psycopg3Test(AnyDriver, unittest.TestCase):
    driver = "psycopg"


class StreakTest(unittest.TestCase):
    def test_waits_until_it_would_have_saved_a_run(self):
        gate, seconds = Gate("SELECT 1"), 10.5 * CHECK_SECONDS
        gate.streak = 10
        self.assertFalse(gate.pays(seconds))
        gate.streak = 11
        self.assertTrue(gate.pays(seconds))
        gate.streak = 10**9
        self.assertFalse(gate.pays(2 * MAX_SECONDS))
