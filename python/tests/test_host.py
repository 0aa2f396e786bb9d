"""qopt keeps its host's locks, its passwords and its life."""
import ctypes
import importlib.util
import os
import pathlib
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import traceback
import unittest
import unittest.mock

import engines
import qopt

TABLES = """
CREATE TABLE part_type (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE part (id INTEGER PRIMARY KEY,
                   type_id INT NOT NULL REFERENCES part_type);
INSERT INTO part_type VALUES (1, 'bolt'), (2, 'nut');
INSERT INTO part VALUES (1, 1);
"""
SCHEMA = """
class PartType table part_type key id { attribute string name; };
class Part table part key id always described by PartType via type_id {};
"""
QUERY = ("SELECT p.id FROM part p JOIN part_type t ON t.id = p.type_id "
         "WHERE t.name = 'bolt'")


def run_python(code, *arguments):
    return subprocess.run([sys.executable, "-c", code, *map(str, arguments)],
                          capture_output=True, text=True)


def list_locks(*paths):
    """What the kernel says that anyone holds on the files."""
    inodes = {str(os.stat(path).st_ino) for path in paths if path.exists()}
    for line in pathlib.Path("/proc/locks").read_text().splitlines():
        _, *fields = line.split()
        if fields[-3].split(":")[-1] in inodes:
            yield " ".join(fields)


class InFolder(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(
            self.enterContext(tempfile.TemporaryDirectory()))
        self.path = self.folder / "shop.db"
        self.schema = self.write("shop.odl", SCHEMA)

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def locks(self):
        return sorted(list_locks(*self.folder.glob("shop.db*")))

    def assert_locks_survive(self):
        """Names each file of the database wherever qopt takes a file."""
        before = self.locks()
        self.assertTrue(before)
        documents = qopt.infer(b"<a/>")
        names = list(self.folder.glob("shop.db*"))
        for index, target in enumerate(list(names)):
            for suffix in (".xml", ".xsd", ".dtd", ".odl", ".sql"):
                names.append(self.folder / f"link{index}{suffix}")
                (os.link if suffix == ".sql" else os.symlink)(target,
                                                              names[-1])
        uses = {
            "infer": qopt.infer,
            "load": qopt.load,
            "as a schema": lambda name: qopt.load(name, self.path),
            "as a database": lambda name: qopt.load(
                self.schema, name).optimize(QUERY, always=True),
            "as a document": documents.check,
            "in a DTD": lambda name: qopt.infer(self.write(
                "a.dtd", f'<!ENTITY % e SYSTEM "{name.name}"> %e;')),
            "in an XSD": lambda name: qopt.infer(self.write(
                "a.xsd", '<schema xmlns="http://www.w3.org/2001/XMLSchema">'
                f'<include schemaLocation="{name.name}"/></schema>'))}
        for name in names:
            for label, use in uses.items():
                try:
                    use(name)
                except qopt.Error:
                    pass
                self.assertEqual(self.locks(), before, (label, name.name))


class SQLiteLocksTest(InFolder):
    def connect(self):
        connection = sqlite3.connect(self.path, isolation_level=None)
        self.addCleanup(connection.close)
        return connection.executescript

    def other(self, sql):
        return run_python(
            "import sqlite3, sys; print(*sqlite3.connect(sys.argv[1], "
            "timeout=0, isolation_level=None).execute(sys.argv[2]))",
            self.path, sql)

    def test_a_log_loses_no_row(self):
        run = self.connect()
        run("PRAGMA journal_mode = wal;" + TABLES)
        self.assert_locks_survive()
        self.other("SELECT * FROM part")
        run("INSERT INTO part VALUES (2, 2)")
        self.other("INSERT INTO part VALUES (3, 1)")
        run("INSERT INTO part VALUES (4, 2)")
        self.assertEqual(self.other("SELECT count(*) FROM part").stdout,
                         "(4,)\n")

    def test_a_transaction_keeps_other_writers_out(self):
        self.connect()(TABLES + "BEGIN; INSERT INTO part VALUES (2, 2);")
        self.assert_locks_survive()
        self.assertIn("locked", self.other("DELETE FROM part").stderr)

    def test_an_empty_file_keeps_its_locks(self):
        self.connect()("BEGIN IMMEDIATE")
        self.assert_locks_survive()

    def test_reads_what_was_committed_to_the_log(self):
        run = self.connect()
        run("PRAGMA journal_mode = wal; PRAGMA wal_autocheckpoint = 0;" +
            "PRAGMA synchronous = off;" + TABLES)
        meta = qopt.load(self.schema, self.path)
        # So many pages that the log's index has a second region.
        run("CREATE TABLE big AS SELECT zeroblob(20000000);"
            "INSERT INTO part_type VALUES (7, 'bolt');"
            "BEGIN; INSERT INTO part_type VALUES (8, 'bolt');")
        self.assertIn("IN (1, 7)", meta.optimize(QUERY, always=True))

    def test_reads_the_log_of_a_writer_that_died(self):
        run_python("import os, sqlite3, sys; c = sqlite3.connect(sys.argv[1]);"
                   "c.executescript(sys.argv[2]); os._exit(0)",
                   self.path, "PRAGMA journal_mode = wal;" + TABLES)
        (self.folder / "shop.db-shm").unlink()
        meta = qopt.load(self.schema, self.path)
        self.assertNotIn("JOIN", meta.optimize(QUERY, always=True))
        self.assertEqual(self.locks(), [])

    def test_waits_for_the_hosts_exclusive_lock(self):
        self.connect()(TABLES + "BEGIN EXCLUSIVE")
        with self.assertRaisesRegex(qopt.Error, "locked"):
            qopt.infer(self.path)

    def test_never_saves_over_a_database(self):
        self.connect()("PRAGMA journal_mode = wal;" + TABLES)
        meta = qopt.infer(self.path)
        for name in self.folder.glob("shop.db*"):
            self.assertRaisesRegex(qopt.Error, "a database", meta.save, name)


class OwnCopyOfSQLiteTest(SQLiteLocksTest):
    """The host's SQLite is not qopt's, and neither knows the other's locks."""

    def connect(self):
        loaded = next(
            line.split()[-1] for line in
            pathlib.Path("/proc/self/maps").read_text().splitlines()
            if "libsqlite3.so" in line)
        library = ctypes.CDLL(shutil.copy(loaded, self.folder / "own.so"),
                              os.RTLD_DEEPBIND)
        handle = ctypes.c_void_p()
        library.sqlite3_open(bytes(self.path), ctypes.byref(handle))
        self.addCleanup(library.sqlite3_close, handle)
        return lambda sql: self.assertEqual(
            library.sqlite3_exec(handle, sql.encode(), None, None, None), 0)


@unittest.skipUnless(importlib.util.find_spec("duckdb"), "duckdb")
class DuckDBLocksTest(InFolder):
    def setUp(self):
        super().setUp()
        self.enterContext(unittest.mock.patch.dict(
            os.environ, engines.duckdb_environment()))
        self.duckdb = importlib.import_module("duckdb")
        with self.duckdb.connect(self.path) as connection:
            connection.execute(TABLES)

    def test_a_second_writer_stays_out(self):
        for read_only in (True, False):
            with self.duckdb.connect(self.path, read_only=read_only):
                self.assert_locks_survive()
                self.assertIn("lock", run_python(
                    "import duckdb, sys; duckdb.connect(sys.argv[1])",
                    self.path).stderr)
            for link in self.folder.glob("link*"):
                link.unlink()

    def test_the_host_may_write_between_calls(self):
        meta = qopt.infer(self.path)
        meta.check()
        with self.duckdb.connect(self.path) as connection:
            connection.execute("INSERT INTO part_type VALUES (7, 'bolt')")
            with self.assertRaisesRegex(qopt.Error, "give qopt the connect"):
                meta.optimize(QUERY, always=True)
        self.assertIn("IN (1, 7)", meta.optimize(QUERY, always=True))
        self.assertEqual(self.locks(), [])


class PasswordTest(InFolder):
    def test_no_exception_shows_one(self):
        host, secret = self.folder, "hunter" + "2"
        for source in (f"host={host} password={secret}",
                       f"host={host} password='a {secret}",
                       f"host={host} password=a {secret}",
                       f"host={host} password={secret}\0",
                       f"postgresql://u:{secret}@/d?host={host}",
                       f"postgresql:///d?host={host}&password=%{secret}"):
            for use in (qopt.infer, qopt.load, qopt.infer(b"<a/>").check,
                        lambda each: qopt.load(self.schema, each)):
                try:
                    use(source)
                    self.fail("there is no such server")
                except (qopt.Error, OSError, ValueError) as error:
                    self.assertNotIn(secret, repr(error) + repr(vars(error)) +
                                     traceback.format_exc())


class MemoryTest(InFolder):
    def test_running_out_is_an_error(self):
        """Each limit lets another allocation be the one that fails."""
        names = "".join(f"<n{index} a='{index}'/>" for index in range(20000))
        done = run_python("""if True:
            import os, qopt, resource, sys
            def size():
                pages = open("/proc/self/statm").read().split()[0]
                return int(pages) * resource.getpagesize()
            for spare in range(0, 24 << 20, 1 << 20):
                if child := os.fork():
                    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]),
                          flush=True)
                    continue
                resource.setrlimit(resource.RLIMIT_AS, (size() + spare,) * 2)
                try:
                    qopt.infer(sys.argv[1], sys.argv[1])
                except (qopt.Error, MemoryError):
                    os._exit(1)
                os._exit(0)
            """, self.write("wide.xml", f"<r>{names}</r>"))
        self.assertEqual(set(done.stdout.split()) - {"0"}, {"1"}, done)
