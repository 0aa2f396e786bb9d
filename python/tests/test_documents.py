"""Meta-levels of documents, and the stand-in for lxml's XPath."""
import pathlib
import pickle
import tempfile
import unittest
import warnings

from lxml import etree

import qopt

SHOP = (b"<shop><stock>" + b"<item><name>bolt</name></item>" * 200 +
        b"</stock><staff><person id='1'><name>Ada</name></person></staff>"
        b"</shop>")
CLUB = b"<club><person id='1'><name>Bo</name></person></club>"


class MetaLevelTest(unittest.TestCase):
    def setUp(self):
        self.meta = qopt.infer(SHOP)
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)

    def test_saves_and_loads(self):
        rewritten = self.meta.optimize("//person/name")
        self.assertTrue(rewritten.startswith("/shop/"), rewritten)
        self.meta.save(self.folder / "méta 1.xml")
        again = qopt.load(self.folder / "méta 1.xml")
        self.assertEqual(again.optimize("//person/name"), rewritten)
        self.assertEqual(len(list(self.folder.iterdir())), 1)

    def test_loads_a_dtd(self):
        (self.folder / "a.dtd").write_text(
            "<!ELEMENT a (b*)><!ELEMENT b EMPTY>")
        meta = qopt.load(self.folder / "a.dtd", root="a")
        meta.check(b"<a><b/></a>")
        with self.assertWarns(qopt.NeverMatchesWarning):
            meta.optimize("//b/a")

    def test_errors_are_exceptions(self):
        with self.assertRaises(qopt.Error) as caught:
            self.meta.optimize("//é[")
        first, = pickle.loads(pickle.dumps(caught.exception)).diagnostics
        self.assertEqual((first.severity, first.line), ("error", 1))
        for bad in (lambda: self.meta.optimize("a\ud800"),
                    lambda: self.meta.optimize("a", target="oracle"),
                    lambda: self.meta.explain("a", alwys=True),
                    lambda: qopt.infer(b"<a>"),
                    lambda: qopt.infer(self.folder / "gone.xml"),
                    qopt.infer):
            self.assertRaises(qopt.Error, bad)
        self.assertRaises(TypeError, qopt.infer, 7)
        self.assertRaises(TypeError, self.meta.check, 7)

    def test_never_matching_is_a_warning(self):
        with self.assertWarns(qopt.NeverMatchesWarning) as caught:
            qopt.XPath("//person/nmae", self.meta)
        self.assertEqual(caught.filename, __file__)
        self.assertIn("did you mean 'name'", str(caught.warning))

    def test_explains(self):
        explained = self.meta.explain("//person/name")
        self.assertTrue(explained.changed)
        self.assertIn("remark", [d.severity for d in explained.diagnostics])

    def test_checks(self):
        self.meta.check(SHOP, etree.XML(SHOP))
        with self.assertRaisesRegex(qopt.CheckError, "club"):
            self.meta.check(CLUB)


class XPathTest(unittest.TestCase):
    def setUp(self):
        self.meta = qopt.infer(SHOP)
        self.names = qopt.XPath("//person[@id = $id]/name", self.meta)

    def find(self, tree):
        return [name.text for name in self.names(tree, id=1)]

    def test_runs_the_rewrite_only_on_checked_documents(self):
        shop = etree.XML(SHOP)
        self.meta.check(shop)
        for start in (shop, shop[0], shop.getroottree()):
            self.assertEqual(self.find(start), ["Ada"])
        self.assertEqual(self.find(etree.XML(CLUB)), ["Bo"])
        # Only the original finds a person where the meta-level allows none.
        shop[0].append(etree.XML(CLUB))
        self.assertEqual(self.find(shop), ["Ada"])
        self.assertRaises(qopt.CheckError, self.meta.check, shop)
        self.assertEqual(self.find(shop), ["Bo", "Ada"])

    def test_forgets(self):
        shop = etree.XML(SHOP)
        self.meta.check(shop)
        for _ in range(5):
            self.meta.check(etree.XML(SHOP))
        self.assertEqual(len(self.meta._checked._roots), 2)
        self.assertTrue(self.meta.is_checked(shop))
        self.meta.forget(shop)
        self.assertFalse(self.meta.is_checked(shop))

    def test_is_like_lxml(self):
        tree = etree.XML("<a xmlns='urn:x'><b>one</b><b>two</b></a>")
        meta = qopt.infer(tree)
        names = {"x": "urn:x", "re": "http://exslt.org/regular-expressions"}
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            for path in ("count(//x:b)", "//x:b/text()", b"string(x:b[2])",
                         "//x:b[re:test(., '^t')]"):
                self.assertEqual(
                    qopt.XPath(path, meta, namespaces=names)(tree),
                    etree.XPath(path, namespaces=names)(tree))
        self.assertRaises(etree.XPathSyntaxError, qopt.XPath, "a[", meta)
        self.assertRaises(TypeError, qopt.XPath("*", meta), "text")
