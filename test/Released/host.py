"""A Python host for version 0.1.0. It runs in a copy of Inputs."""
import pathlib
import sqlite3
import unittest

import qopt
from lxml import etree

NAMES = ["Green", "Plum", "Black"]
COLORS = ("SELECT p.value FROM prop p JOIN prop_type t ON t.id = p.meta_id "
          "WHERE t.name = {} ORDER BY p.id")


class Released(unittest.TestCase):
    def test_names(self):
        self.assertLessEqual(
            {"CheckError", "Diagnostic", "Error", "Explanation", "MetaLevel",
             "NeverMatchesWarning", "QoptWarning", "XPath", "__version__",
             "infer", "load"}, set(qopt.__all__))
        self.assertRegex(qopt.__version__, r"^\d+\.\d+\.\d+")
        self.assertTrue(issubclass(qopt.CheckError, qopt.Error))
        self.assertTrue(issubclass(qopt.NeverMatchesWarning, qopt.QoptWarning))

    def test_each_source_of_a_meta_level(self):
        tree = etree.parse("shop.xml")
        qopt.infer("shop.xml", values=False).save(path="saved.xml")
        for meta in [
                qopt.infer(tree), qopt.infer(etree.tostring(tree)),
                qopt.infer(pathlib.Path("shop.xml"), "shop.xml"),
                qopt.infer("shop.dtd", root="shop", assume_absent="extra"),
                qopt.load("shop.xsd", root="shop"), qopt.load("saved.xml"),
                qopt.load(path="inferred.xml"), qopt.load("written.xml")]:
            self.assertIsInstance(meta, qopt.MetaLevel)
            meta.check("shop.xml", tree)
            text = meta.optimize(
                query=".//item[p:price or name]/name", language="xpath",
                target="libxml2", namespaces={"p": "urn:p"}, context="/shop",
                always=True, passes="describe-prune", emit="query")
            found = tree.getroot().xpath(text, namespaces={"p": "urn:p"})
            self.assertEqual([each.text for each in found], NAMES)

    def test_inherited_values(self):
        meta = qopt.load("paper.xml", mu_attr="of")
        text = meta.optimize("//part[@category='van']/@of")
        self.assertEqual(etree.parse("linked.xml").xpath(text), ["m2"])

    def test_xpath(self):
        meta, tree = qopt.load("inferred.xml"), etree.parse("shop.xml")
        query = "//item[@kind=$kind]/name/text()"
        names = qopt.XPath(query, meta, namespaces={}, extensions=None,
                           regexp=True, smart_strings=False)
        self.assertEqual(names.path, query)
        self.assertEqual(tree.xpath(names.rewritten, kind="jam"), ["Plum"])
        self.assertFalse(meta.is_checked(tree))
        meta.check(tree)
        self.assertTrue(meta.is_checked(tree=tree))
        self.assertEqual(names(tree, kind="tea"), ["Green", "Black"])
        self.assertEqual(len(names.error_log), 0)
        meta.forget(tree=tree)
        self.assertFalse(meta.is_checked(tree))
        other = etree.fromstring("<a><item kind='x'><name>N</name></item></a>")
        self.assertEqual(names(other, kind="x"), ["N"])
        with self.assertRaises(qopt.CheckError):
            meta.check(other)

    def test_diagnostics(self):
        meta = qopt.load("inferred.xml")
        with self.assertWarns(qopt.NeverMatchesWarning):
            meta.optimize("//typo")
        done = meta.explain("//typo", always=True)
        self.assertIsInstance(done, qopt.Explanation)
        self.assertTrue(done.changed and done.text in str(done))
        first = done.diagnostics[0]
        self.assertIsInstance(first, qopt.Diagnostic)
        self.assertEqual(
            (first.severity, first.name, first.pass_name, first.file,
             first.line, first.column),
            ("warning", "never-matches", "detect-unsat", "<query>", 1, 3))
        self.assertIn(first.message, first.rendered)
        with self.assertRaises(qopt.Error) as caught:
            meta.optimize("a[")
        self.assertEqual(caught.exception.diagnostics[0].severity, "error")

    def test_sql(self):
        cars = sqlite3.connect(":memory:")
        self.addCleanup(cars.close)
        cars.executescript(pathlib.Path("cars.sql").read_text())
        for meta in [qopt.infer(cars), qopt.infer(cars, engine="sqlite"),
                     qopt.load("cars.odl", "cars.sql"),
                     qopt.load("inferred.odl", database=cars, engine="sqlite",
                               timeout_ms=60000)]:
            meta.check()
            for mark, values, bind in [("?", ["color"], "literal"),
                                       (":n", {"n": "color"}, "literal"),
                                       ("'color'", (), "live")]:
                text = meta.optimize(COLORS.format(mark), parameters=values,
                                     bind=bind, always=True,
                                     trust_observed=False)
                self.assertEqual(cars.execute(text, values).fetchall(),
                                 [("red",), ("blue",)])


unittest.main()
