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


@needs("psycopg2")
@unittest.skipUnless(engines.postgres_programs(), "PostgreSQL")
class PostgresTest(AnyEngine, unittest.TestCase):
    mark, named = "%s", "%(name)s"

    @classmethod
    def setUpClass(cls):
        server = cls.enterClassContext(engines.private_postgres())
        cls.enterClassContext(unittest.mock.patch.dict(os.environ, server))
        cls.uri = engines.load("postgres", "python", "")

    def setUp(self):
        import psycopg2.extras
        self.connection = psycopg2.connect(
            self.uri, cursor_factory=psycopg2.extras.RealDictCursor)
        self.addCleanup(self.connection.close)
        self.fill()  # It is never committed.

    def run_query(self, sql, values=None):
        with self.connection.cursor() as cursor:
            cursor.execute(sql, values)
            return [tuple(row.values()) for row in
                    (cursor if cursor.description else [])]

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
        cls.meta = qopt.infer(cls.spark)

    def run_query(self, sql, values=None):
        return [tuple(row) for row in self.spark.sql(sql, values).collect()]
