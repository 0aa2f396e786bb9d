"""The hooks, on the real SQLAlchemy and Django."""
import contextlib
import tempfile
import unittest

import engines
import qopt
from test_connect import DATA, NOTES, start_postgres
from test_connections import needs


class AnyFramework:
    @classmethod
    def setUpClass(cls):
        start_postgres(cls)
        folder = cls.enterClassContext(tempfile.TemporaryDirectory())
        cls.path = f"{folder}/genes.db"

    def on_each_engine(self, test):
        engines.load("sqlite", self.path, DATA)
        engines.load("postgres", "genes", DATA)
        for engine in ("sqlite", "postgres"):
            with self.subTest(engine), self.hooked(engine) as hook:
                test(hook)

    def test_a_rewrite_outlives_its_connection_but_not_its_schema(self):
        def test(hook):
            self.assertEqual(self.find_terms("g1"), ["a1", "b1"])
            statement, = (each for each in hook.report().statements
                          if each.rewrite)
            self.assertIn("(SELECT", statement.rewrite)
            self.reconnect()
            spent = hook.report().own_seconds
            self.assertEqual(self.find_terms("g2"), ["a2", "b2"])
            self.assertEqual(hook.report().own_seconds, spent)

            self.write("DROP VIEW note", NOTES.format("note_c"))
            self.assertEqual(self.find_terms("g1"), ["a1", "c1"])
            self.assertIn("the schema has changed", str(hook.report()))
            hook.remove()
            before = hook.report()
            self.assertEqual(self.find_terms("g1"), ["a1", "c1"])
            self.assertEqual(hook.report(), before)
        self.on_each_engine(test)

    def test_a_transaction_is_seen_and_rolled_back(self):
        def test(hook):
            with self.assertRaises(InterruptedError), self.transaction():
                self.add_gene(0, "100%")
                self.assertEqual(self.find_terms("100%"), [None])
                self.assertIn("rewritten", str(hook.report()))
                raise InterruptedError
            self.assertEqual(self.find_terms("100%"), [])
        self.on_each_engine(test)


@needs("sqlalchemy")
class SQLAlchemyTest(AnyFramework, unittest.TestCase):
    driver = "psycopg2"

    @contextlib.contextmanager
    def hooked(self, name):
        import sqlalchemy as sa
        import sqlalchemy.orm

        class Gene(sa.orm.declarative_base()):
            __tablename__ = "gene"
            id = sa.Column(sa.Integer, primary_key=True)
            code = sa.Column(sa.Text)

        self.gene = Gene
        self.note = sa.table("note", sa.column("gene_id"), sa.column("term"))
        self.engine = sa.create_engine(
            f"sqlite:///{self.path}" if name == "sqlite"
            else f"postgresql+{self.driver}:///genes")
        self.session = sa.orm.Session(self.engine)
        try:
            yield qopt.hook_sqlalchemy(self.engine, always=True)
        finally:
            self.reconnect()

    def find_terms(self, code):
        gene, note = self.gene, self.note
        return sorted(term for term, in self.session.query(note.c.term)
                      .select_from(gene)
                      .outerjoin(note, note.c.gene_id == gene.id)
                      .filter(gene.code == code))

    def reconnect(self):
        self.session.close()
        self.engine.dispose()

    def write(self, *statements):
        for each in statements:
            self.session.connection().exec_driver_sql(each)
        self.session.commit()

    def transaction(self):
        return self.session.begin()

    def add_gene(self, number, code):
        self.session.add(self.gene(id=number, code=code))

    def test_refuses_what_is_no_engine(self):
        self.assertRaises(TypeError, qopt.hook_sqlalchemy, "sqlite://")


@needs("sqlalchemy")
class SQLAlchemyPsycopg3Test(SQLAlchemyTest):
    driver = "psycopg"

    @classmethod
    def setUpClass(cls):
        import sqlalchemy
        if sqlalchemy.__version__.startswith("1."):
            raise unittest.SkipTest("SQLAlchemy 2")
        super().setUpClass()


@needs("django")
class DjangoTest(AnyFramework, unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        import django.conf
        django.conf.settings.configure(DATABASES={
            "default": {},
            "sqlite": {"ENGINE": "django.db.backends.sqlite3",
                       "NAME": cls.path},
            "postgres": {"ENGINE": "django.db.backends.postgresql",
                         "NAME": "genes"}})
        django.setup()
        from django.db import connections, models

        class Gene(models.Model):
            id = models.IntegerField(primary_key=True)
            code = models.TextField()

            class Meta:
                app_label, db_table = "genes", "gene"

        class Note(models.Model):
            gene = models.ForeignKey(Gene, models.DO_NOTHING)
            term = models.TextField(primary_key=True)

            class Meta:
                app_label, db_table = "genes", "note"

        # A reverse relation is found only through an installed application.
        Gene._meta.__dict__["_relation_tree"] = [Note._meta.get_field("gene")]
        cls.gene, cls.connections = Gene, connections

    @contextlib.contextmanager
    def hooked(self, name):
        self.alias, hook = name, qopt.hook_django(always=True)
        try:
            yield hook
        finally:
            hook.remove()
            self.reconnect()

    def find_terms(self, code):
        return sorted(self.gene.objects.using(self.alias).filter(code=code)
                      .values_list("note__term", flat=True))

    def reconnect(self):
        self.connections[self.alias].close()

    def write(self, *statements):
        with self.connections[self.alias].cursor() as cursor:
            for each in statements:
                cursor.execute(each)

    def transaction(self):
        import django.db.transaction
        return django.db.transaction.atomic(self.alias)

    def add_gene(self, number, code):
        self.gene.objects.using(self.alias).create(id=number, code=code)

    def test_keeps_percent_signs_in_raw_sql(self):
        def test(hook):
            with self.connections[self.alias].cursor() as cursor:
                cursor.execute(
                    "SELECT n.term || '%%s' FROM gene g LEFT JOIN note n "
                    "ON n.gene_id = g.id WHERE g.code = %s", ["g1"])
                self.assertEqual(sorted(cursor), [("a1%s",), ("b1%s",)])
            self.assertIn("rewritten", str(hook.report()))
        self.on_each_engine(test)
