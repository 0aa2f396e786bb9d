"""The caller's own connection as the meta-level, on each engine."""
import concurrent.futures
import importlib.util
import os
import pathlib
import sqlite3
import tempfile
import unittest
import unittest.mock
import warnings

import engines
import qopt

ODD = "it's odd \\ ${x}"
TABLES = ["CREATE TABLE part_type (code TEXT PRIMARY KEY, name TEXT)",
          "CREATE TABLE part (id INT PRIMARY KEY, type_code TEXT NOT NULL)"]
TYPES = [(ODD, "bolt"), ("n", "nut")]
PARTS = [(1, ODD), (2, "n"), (3, ODD)]
QUERY = ("SELECT p.id FROM part p JOIN part_type t ON t.code = p.type_code "
         "WHERE t.name = {} ORDER BY p.id")

# With this many types, SLOW_QUERY's description takes over a millisecond.
MANY_TYPES = ("INSERT INTO part_type WITH RECURSIVE n(i) AS (SELECT 1 UNION "
              "ALL SELECT i + 1 FROM n WHERE i < 50000) "
              "SELECT 'c' || i, 'n' || i FROM n")
SLOW_QUERY = ("SELECT p.id FROM part p JOIN part_type t ON t.code = "
              "p.type_code WHERE lower(upper(t.name)) LIKE '%n7777%'")


def needs(module):
    return unittest.skipUnless(importlib.util.find_spec(module), module)


class AnyEngine:
    mark, named = "?", ":name"

    def run_query(self, sql, values=()):
        cursor = self.connection.execute(sql, values)
        return [tuple(row) for row in cursor.fetchall()]

    def fill(self):
        for statement in TABLES:
            self.run_query(statement)
        for table, rows in (("part_type", TYPES), ("part", PARTS)):
            for row in rows:
                self.run_query(f"INSERT INTO {table} VALUES "
                               f"({self.mark}, {self.mark})", row)
        self.meta = qopt.infer(self.connection)

    def load_impatient(self):
        with tempfile.TemporaryDirectory() as folder:
            self.meta.save(f"{folder}/s.odl")
            return qopt.load(f"{folder}/s.odl", self.connection, timeout_ms=1)

    def assert_gives_up(self, meta, query, reason):
        done = meta.explain(query, always=True)
        self.assertRegex(str(done), "description query failed.*" + reason)

    def assert_keys_are_kept(self, kind, first, second):
        """A rewrite lists `first`, as a key of this type, and means it."""
        for statement in (
                f"CREATE TABLE day_type (id {kind} PRIMARY KEY, name TEXT)",
                f"CREATE TABLE day (id INT PRIMARY KEY, type_id {kind} "
                "NOT NULL REFERENCES day_type)",
                f"INSERT INTO day_type VALUES ({first}, 'a'), ({second}, 'b')",
                f"INSERT INTO day VALUES (1, {first}), (2, {second})"):
            self.run_query(statement)
        rewritten = qopt.infer(self.connection).optimize(
            "SELECT d.id FROM day d JOIN day_type t ON t.id = d.type_id "
            "WHERE t.name = 'a'", always=True)
        self.assertEqual(self.run_query(rewritten), [(1,)], rewritten)
        self.run_query("DROP TABLE day")
        self.run_query("DROP TABLE day_type")
        return rewritten

    def test_rewrites(self):
        self.meta.check()
        rewritten = self.meta.optimize(QUERY.format("'bolt'"), always=True)
        self.assertNotIn("JOIN", rewritten)
        self.assertEqual(self.run_query(rewritten), [(1,), (3,)])

    def test_uses_the_values_of_parameters(self):
        for mark, values in ((self.mark, ["bolt"]),
                             (self.named, {"name": "bolt"})):
            query = QUERY.format(mark)
            self.assertNotIn("odd", self.meta.optimize(query, always=True))
            rewritten = self.meta.optimize(query, values, always=True)
            self.assertIn("odd", rewritten)
            self.assertEqual(self.run_query(rewritten, values), [(1,), (3,)])

    def test_a_warning_quotes_no_row_unless_asked(self):
        for asks in (False, True):
            with self.assertWarns(qopt.NeverMatchesWarning) as caught:
                self.meta.optimize(QUERY.format("'bold'"),
                                   **{"quote_values": True} if asks else {})
            self.assertEqual("bolt" in str(caught.warning), asks)

    def test_a_checked_list_fails_once_it_is_stale(self):
        for statement in (
                "CREATE TABLE cog_type (id INT, size INT)",
                "CREATE TABLE cog (id INT, type_id INT)",
                "INSERT INTO cog_type VALUES (1, 5), (2, 5), (3, 6)",
                "INSERT INTO cog VALUES (1, 2), (2, 3)"):
            self.run_query(statement)
        rewritten = qopt.infer(self.connection).optimize(
            "SELECT c.id FROM cog c JOIN cog_type t ON t.id = c.type_id "
            "WHERE t.size = 5", always=True, bind="checked")
        self.assertEqual(self.run_query(rewritten), [(1,)])
        self.run_query("INSERT INTO cog_type VALUES (4, 5)")
        self.run_query("INSERT INTO cog VALUES (3, 4)")
        with self.assertRaisesRegex(Exception, "qopt: a list of keys"):
            self.run_query(rewritten)

    def test_a_value_stays_text(self):
        values = ["x' OR 1 = 1 --"]
        with self.assertWarns(qopt.NeverMatchesWarning):
            rewritten = self.meta.optimize(QUERY.format(self.mark), values)
        self.assertEqual(self.run_query(rewritten, values), [])


class SQLiteTest(AnyEngine, unittest.TestCase):
    def setUp(self):
        self.connection = sqlite3.connect(":memory:")
        self.addCleanup(self.connection.close)
        self.fill()

    def test_ignores_factories(self):
        plain = self.meta.optimize(QUERY.format("'bolt'"), always=True)
        self.connection.text_factory = bytes
        self.connection.row_factory = lambda cursor, row: {"row": row}
        self.assertEqual(
            self.meta.optimize(QUERY.format("'bolt'"), always=True), plain)
        self.assertIs(self.connection.text_factory, bytes)

    def test_ignores_converters(self):
        self.enterContext(unittest.mock.patch.dict(
            sqlite3.converters, TEXT=bytes.upper, INT=lambda _: 99))
        self.connection = sqlite3.connect(
            ":memory:", detect_types=sqlite3.PARSE_DECLTYPES)
        self.addCleanup(self.connection.close)
        self.fill()
        self.assertIn("IN ('n')",
                      self.meta.optimize(QUERY.format("'nut'"), always=True))

    def test_a_timeout_spares_the_open_cursor_and_transaction(self):
        self.run_query(MANY_TYPES)
        meta = self.load_impatient()
        self.assert_gives_up(meta, SLOW_QUERY, "(interrupted|stopped)")
        cursor = self.connection.execute("SELECT code FROM part_type")
        self.assert_gives_up(meta, SLOW_QUERY, "stopped")
        self.assertEqual(len(cursor.fetchall()), 50002)
        self.assertTrue(self.connection.in_transaction)

    def test_check_lists_rows(self):
        self.run_query("INSERT INTO part VALUES (4, 'gone')")
        with self.assertRaisesRegex(qopt.CheckError, r"part\(id=4"):
            self.meta.check()

    def test_loads_with_a_path_or_a_connection(self):
        with tempfile.TemporaryDirectory() as name:
            folder = pathlib.Path(name)
            self.meta.save(folder / "s.odl")
            (folder / "s.sql").write_text("".join(self.connection.iterdump()))
            texts = {qopt.load(folder / "s.odl", database).optimize(
                         QUERY.format("'nut'"), always=True)
                     for database in (folder / "s.sql", self.connection)}
            self.assertEqual(len(texts), 1)
            self.assertIn("'n'", texts.pop())
            with self.assertRaisesRegex(qopt.Error, "no table 'part'"):
                qopt.load(folder / "s.odl", sqlite3.connect(":memory:"))

    def test_a_failed_query_proves_nothing(self):
        self.connection.close()
        with warnings.catch_warnings():
            warnings.simplefilter("error", qopt.NeverMatchesWarning)
            query = QUERY.format("'bolt'")
            self.assertEqual(self.meta.optimize(query, always=True), query)


class AnyPostgresDriver(AnyEngine):
    mark, named = "%s", "%(name)s"

    @classmethod
    def setUpClass(cls):
        if not engines.postgres_programs():
            raise unittest.SkipTest("PostgreSQL")
        server = cls.enterClassContext(engines.private_postgres())
        cls.enterClassContext(unittest.mock.patch.dict(os.environ, server))
        cls.uri = engines.load("postgres", "python", "")

    def setUp(self):
        self.connection = self.connect()
        self.addCleanup(self.connection.close)
        self.fill()  # It is never committed.

    def run_query(self, sql, values=None):
        with self.connection.cursor() as cursor:
            cursor.execute(sql, values)
            return [tuple(row.values()) for row in
                    (cursor if cursor.description else [])]

    def test_keys_are_the_servers_text(self):
        self.assertIn("'infinity'", self.assert_keys_are_kept(
            "date", "'infinity'", "'9999-12-31'"))
        self.assert_keys_are_kept("jsonb", """'"1"'""", "'1'")
        self.assert_keys_are_kept("bytea", r"'\x00ff'", "'a'")

    def test_a_timeout_spares_the_open_cursor_and_transaction(self):
        self.run_query(MANY_TYPES)
        self.run_query("PREPARE mine AS SELECT 1")
        with self.connection.cursor("mine") as cursor:
            cursor.execute("SELECT code FROM part_type")
            cursor.fetchone()
            self.assert_gives_up(self.load_impatient(), SLOW_QUERY, "timeout")
            self.assert_gives_up(self.meta, QUERY.format(7), "operator")
            self.assertEqual(len(cursor.fetchall()), 50001)
        self.assertEqual(self.run_query("EXECUTE mine"), [(1,)])

    def test_leaves_a_failed_transaction_alone(self):
        self.run_query("SAVEPOINT mine")
        self.assertRaises(self.connection.Error, self.run_query, "SELECT 1/0")
        self.assert_gives_up(self.meta, QUERY.format("'nut'"), "failed trans")
        self.run_query("ROLLBACK TO mine")
        self.assertEqual(self.run_query("SELECT count(*) FROM part"), [(3,)])

    def test_adds_no_percent_sign_beside_placeholders(self):
        self.run_query("INSERT INTO part_type VALUES ('5%s', 'bolt')")
        rewritten = self.meta.optimize(QUERY.format("%s"), ["bolt"],
                                       always=True)
        self.assertEqual(self.run_query(rewritten, ["bolt"]), [(1,), (3,)])

    def test_keeps_the_transaction(self):
        # The server refuses the description query.
        self.meta.optimize(QUERY.format("7"))
        self.run_query("INSERT INTO part VALUES (4, 'n')")
        self.assertEqual(self.run_query("SHOW statement_timeout"), [("0",)])
        self.connection.rollback()
        for self.connection.autocommit in (False, True):
            self.assertRaises(qopt.Error, self.meta.check)
            self.assertEqual(self.connection.info.transaction_status, 0)


@needs("psycopg2")
class Psycopg2Test(AnyPostgresDriver, unittest.TestCase):
    def connect(self):
        import psycopg2.extras
        return psycopg2.connect(
            self.uri, cursor_factory=psycopg2.extras.RealDictCursor)

    def test_keeps_a_block_atomic_under_autocommit(self):
        self.connection.rollback()
        self.connection.autocommit = True
        with self.connection:
            self.assertRaises(qopt.Error, self.meta.check)
            self.run_query("SELECT 1")
            self.assertEqual(self.connection.info.transaction_status, 2)


@needs("psycopg")
class Psycopg3Test(AnyPostgresDriver, unittest.TestCase):
    def connect(self):
        import psycopg.rows
        return psycopg.connect(self.uri, row_factory=psycopg.rows.dict_row)

    def test_leaves_a_stream_alone(self):
        rows = self.connection.cursor().stream("SELECT * FROM part")
        next(rows)
        self.assert_gives_up(self.meta, QUERY.format("'nut'"), "busy")
        self.assertEqual(len(list(rows)), 2)


class DuckDBLibraryTest(unittest.TestCase):
    def test_threads_share_it(self):
        os.environ.update(engines.duckdb_environment() or
                          self.skipTest("DuckDB cannot be installed"))
        inputs = pathlib.Path(__file__).parents[2] / "test/Databases/Inputs"
        meta = qopt.load(inputs / "shop.odl", inputs / "shop.sql",
                         engine="duckdb")
        query = (inputs / "fast-ports.sql").read_text()
        with concurrent.futures.ThreadPoolExecutor(4) as threads:
            text, = set(threads.map(
                lambda _: meta.optimize(query, always=True), range(16)))
        self.assertIn("'o''clock */'", text)


@needs("duckdb")
class DuckDBTest(AnyEngine, unittest.TestCase):
    named = "$name"

    def setUp(self):
        import duckdb
        self.connection = duckdb.connect()
        self.fill()

    def test_keys_are_the_engines_text(self):
        self.assertIn("'infinity'", self.assert_keys_are_kept(
            "DATE", "'infinity'", "'9999-12-31'"))
        self.assert_keys_are_kept("TIMESTAMP_NS", "'2020-01-01 00:00:00.0000"
                                  "00001'", "'2020-01-01'")

    def test_gives_up_on_an_idle_connection(self):
        self.run_query(MANY_TYPES.replace("50000", "2") +
                       " UNION ALL SELECT 'r' || range, 'n' || range "
                       "FROM range(300000)")
        self.assert_gives_up(self.load_impatient(), SLOW_QUERY, "Interrupt")
        self.test_rewrites()
        self.run_query("ALTER TABLE part_type DROP name")
        self.assert_gives_up(self.meta, SLOW_QUERY, "Binder")

    def test_a_transaction_loses_no_row(self):
        self.connection.execute("BEGIN")
        self.connection.execute("INSERT INTO part VALUES (4, 'n')")
        for meta in (self.meta, self.load_impatient()):
            self.assert_gives_up(meta, SLOW_QUERY, "commit first")
        self.assertRaisesRegex(qopt.Error, "commit first", self.meta.check)
        self.connection.execute("COMMIT")
        self.assertEqual(self.run_query("SELECT count(*) FROM part"), [(4,)])

    def test_an_open_result_loses_no_row(self):
        self.connection.execute("FROM range(100000)").fetchone()
        self.assert_gives_up(self.meta, QUERY.format("'nut'"), "fetchall")
        self.assertEqual(len(self.connection.fetchall()), 99999)
        self.test_rewrites()


@needs("pyspark")
class SparkTest(AnyEngine, unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        from pyspark.sql import SparkSession
        folder = cls.enterClassContext(tempfile.TemporaryDirectory())
        cls.spark = (SparkSession.builder.master("local[1]")
                     .config("spark.ui.enabled", "false")
                     .config("spark.ui.showConsoleProgress", "false")
                     .config("spark.sql.shuffle.partitions", "1")
                     .config("spark.sql.warehouse.dir", folder).getOrCreate())
        cls.addClassCleanup(cls.spark.stop)
        for name, rows, columns in (("part_type", TYPES, ["code", "name"]),
                                    ("part", PARTS, ["id", "type_code"])):
            frame = cls.spark.createDataFrame(rows, columns)
            frame.write.saveAsTable(name)
        cls.connection = cls.spark
        cls.meta = qopt.infer(cls.spark)

    def run_query(self, sql, values=None):
        return [tuple(row) for row in self.spark.sql(sql, values).collect()]
