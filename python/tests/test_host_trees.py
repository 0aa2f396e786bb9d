"""lxml's trees as they stand in memory, and every argument of its XPath."""
import decimal
import functools
import pathlib
import tempfile
import types
import unittest
from unittest import mock

import hunt_trees
from lxml import etree, html, objectify

import qopt


def infer(*trees):
    """A meta-level that rewrites even where it does not pay."""
    meta = qopt.infer(*trees)
    meta.optimize = functools.partial(meta.optimize, always=True)
    return meta


class TreeTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)

    def compare(self, path, meta, tree, count, rewrites=True, **options):
        ours = qopt.XPath(f"count({path})", meta, **options)
        self.assertEqual(etree.XPath(ours.path, **options)(tree), count)
        self.assertEqual(ours(tree), count, ours.rewritten)
        self.assertEqual(ours._last is not ours._original, rewrites)

    def test_xmlns_is_a_plain_attribute_in_html(self):
        page = html.fromstring('<html xmlns="urn:x"><body><p/></body></html>')
        self.compare("//p", infer(page), page, 1)
        self.compare("//*[@xmlns]", infer(page), page, 1)

    def test_a_built_element_takes_no_default_namespace(self):
        feed = etree.XML('<feed xmlns="urn:a"/>')
        etree.SubElement(feed, "extra")
        self.compare("//extra", infer(feed), feed, 1)

    def test_saves_and_loads_what_only_html_has(self):
        page = etree.HTML('<o:p :a="1" @b%="2" é\x01="3"><!-- - -- --><b>\x01'
                          '\x0c</b><i title="\x02">&#xFFFE;</i></o:p>')
        qopt.infer(page).save(self.folder / "meta.xml")
        meta = qopt.load(self.folder / "meta.xml")
        meta.check(page)
        meta.optimize = functools.partial(meta.optimize, always=True)
        self.compare("//b", meta, page, 1)
        page.find(".//b").getparent().attrib.clear()
        with self.assertRaisesRegex(qopt.CheckError, "lacks the attribute"):
            meta.check(page)

    def test_a_detached_element_is_a_document_of_its_own(self):
        root = etree.XML("<a><b/></a>")
        meta = infer(root)
        loose = root.makeelement("b")
        etree.SubElement(loose, "b")
        self.assertFalse(meta.is_checked(loose))
        with self.assertRaisesRegex(qopt.CheckError, "no root element 'b'"):
            meta.check(loose)
        self.assertTrue(meta.is_checked(root))
        self.compare("//b", infer(loose), loose, 1, rewrites=False)

    def test_a_tree_fits_the_meta_level_of_its_file(self):
        (self.folder / "a.dtd").write_text(
            '<!ATTLIST b k NMTOKEN "1" n NMTOKEN #IMPLIED><!ENTITY w "word">')
        path = self.folder / "a.xml"
        path.write_text('<!DOCTYPE a SYSTEM "a.dtd"><a><b n=" 1"/>&w;</a>')
        meta = qopt.infer(path)
        for options in (dict(resolve_entities=False),
                        dict(load_dtd=True, resolve_entities=True),
                        dict(attribute_defaults=True, resolve_entities=True)):
            meta.check(etree.parse(str(path), etree.XMLParser(**options)))

    def test_a_tree_gives_the_meta_level_of_its_bytes(self):
        text = (b"<!--c--><a xmlns:p='urn:p' p:k='1' xml:lang='en'> <b>x</b>"
                b"<b> </b><c>1<!--c-->2</c><?i?><p:d>" + b"x" * 200 +
                b"</p:d></a>")
        self.assertEqual(qopt.infer(etree.XML(text))._content,
                         qopt.infer(text)._content)

    def test_an_irregular_tree_gets_the_original(self):
        entity, tail = etree.XML("<a><b/></a>"), etree.XML("<a><b/></a>")
        entity.append(etree.Entity("amp"))
        tail.tail = "text"
        twins = etree.XML("<a xmlns:p='u' xmlns:q='u' p:k='' q:k=''><b/></a>",
                          etree.XMLParser(recover=True))
        for tree in (entity, tail, twins):
            meta = infer(tree)
            self.assertTrue(meta.is_checked(tree))
            self.compare("//b", meta, tree, 1, rewrites=False)

    def test_id_finds_an_element_that_was_removed(self):
        root = etree.XML("<a><b xml:id='x'/><b/></a>")
        gone = root[0]
        root.remove(gone)
        etree.SubElement(gone, "c")
        count = root.xpath("count(id('x')/c)")
        self.compare("id('x')/c", infer(root), root, count, rewrites=False)

    def test_a_name_may_take_the_address_of_another(self):
        meta = qopt.infer(b"<a xmlns='urn:good'/>")
        for _ in range(50):
            tree = etree.Element("{urn:good}a", nsmap={None: "urn:good"})
            meta.check(tree)
            meta.forget(tree)
            del tree
            with self.assertRaises(qopt.CheckError):
                meta.check(etree.Element("{urn:else}a",
                                         nsmap={None: "urn:else"}))

    def test_a_second_root_is_described(self):
        page = etree.HTML("<!DOCTYPE html><html><p/></html><html><p/>")
        self.assertEqual(len(page.xpath("/html")), 2)
        meta = infer(page)
        self.assertIn(b'name="html" occurs="+"', meta._content)
        for path in ("//p", "/html[1]", "/html[2]"):
            self.assertEqual(page.xpath(meta.optimize(path)), page.xpath(path))

    def test_a_sample_counts_as_checked_only_if_it_fits(self):
        (self.folder / "a.dtd").write_text(
            "<!ELEMENT a (b)><!ELEMENT b EMPTY>")
        good, bad = etree.XML("<a><b/></a>"), etree.XML("<a><b/><b/></a>")
        meta = qopt.infer(self.folder / "a.dtd", good, bad)
        self.assertEqual([meta.is_checked(good), meta.is_checked(bad)],
                         [True, False])

    def test_objectify(self):
        root = objectify.fromstring("<a><getparent/><docinfo/><b>1</b></a>")
        self.compare("//b", infer(root), root.b, 1)

    def test_a_deep_tree(self):
        root = last = etree.Element("a")
        for _ in range(5000):
            last = etree.SubElement(last, "a")
        self.assertTrue(qopt.infer(root).is_checked(last))

    def test_an_error_has_its_line(self):
        with self.assertRaises(qopt.CheckError) as caught:
            qopt.infer(b"<a/>").check(etree.XML("<a>\n\n<b/></a>"))
        self.assertEqual(caught.exception.diagnostics[0].line, 3)

    def test_each_check_looks_at_few_other_trees(self):
        meta = qopt.infer(b"<a/>")
        trees = [etree.Element("a") for _ in range(300)]
        with mock.patch.object(meta._checked, "_count_holders",
                               wraps=meta._checked._count_holders) as looks:
            for tree in trees:
                meta.check(tree)
        self.assertLessEqual(looks.call_count, 3 * len(trees))
        self.assertTrue(all(map(meta.is_checked, trees)))

    def test_hunt(self):
        counts = hunt_trees.hunt(0, 300)
        self.assertGreater(counts["rewritten"], counts["queries"] / 10)


class CopiedTreeTest(TreeTest):
    """The same, as on an lxml whose layout is not known."""

    def setUp(self):
        super().setUp()
        self.assertTrue(qopt._trees.can_read_in_place(etree))
        patch = mock.patch("qopt._documents.can_read_in_place",
                           return_value=False)
        patch.start()
        self.addCleanup(patch.stop)

    def test_another_layout_is_noticed(self):
        class Wider(etree.ElementBase):
            __slots__ = ("more",)
        other = mock.Mock(_Element=Wider)
        self.assertFalse(qopt._trees.can_read_in_place(other))


class ArgumentTest(unittest.TestCase):
    def setUp(self):
        self.tree = etree.XML("<a xmlns:x='urn:x'><x:b k='1'>1</x:b><c/></a>")
        self.meta = infer(self.tree)

    def compare(self, path, make_options=dict, /, **variables):
        ours = qopt.XPath(path, self.meta, **make_options())
        expected = etree.XPath(path, **make_options())(self.tree, **variables)
        got = ours(self.tree, **variables)
        self.assertEqual((got, type(got)), (expected, type(expected)))
        return ours._last is not ours._original

    def test_namespaces(self):
        for make in (lambda: {b"x": b"urn:x"}, lambda: [("x", "urn:x")],
                     lambda: iter([("x", "urn:y"), ("x", "urn:x")]),
                     lambda: {"x": "urn:x"}.items(),
                     lambda: {"x": "urn:x", "a b": "urn:x", "a=b": "u",
                              "xml": "urn:x"}):
            self.assertTrue(
                self.compare(b"//x:b", lambda: dict(namespaces=make())))
        for bad in ({None: "urn:x"}, {"x": ""}):
            self.assertRaises(TypeError, qopt.XPath, "a", self.meta,
                              namespaces=bad)

    def test_extensions(self):
        table = {("urn:f", "up"): lambda _, text: text.upper()}
        for make in (lambda: table, lambda: [table], lambda: iter([table]),
                     lambda: [types.MappingProxyType(table)]):
            self.assertTrue(self.compare(
                "f:up(name(//c))",
                lambda: dict(extensions=make(), namespaces={"f": "urn:f"})))
        self.assertFalse(self.compare("f(//c)", lambda: dict(
            extensions=iter([{(None, "f"): lambda _, nodes: nodes}]))))

    def test_switches(self):
        self.compare("string(//@k)", lambda: dict(smart_strings=False))
        without = qopt.XPath(
            "//c[re:test('a', 'a')]", self.meta, regexp=False,
            namespaces={"re": "http://exslt.org/regular-expressions"})
        self.assertRaises(etree.XPathEvalError, without, self.tree)

    def test_variables(self):
        for value in ("1", b"1", 1, 1.5, True, None, decimal.Decimal(1),
                      self.tree[0], [self.tree[0]], (), (self.tree,)):
            self.assertTrue(self.compare("//*[@k = $self]", self=value))
        other = etree.XML("<z><c/><c/></z>")
        for value in (other, [other, self.tree]):
            self.assertFalse(self.compare("count($v//c | //c)", v=value))

    def test_calls(self):
        query = qopt.XPath(path="//c", meta=self.meta)
        self.assertEqual(query(_etree_or_element=self.tree), [self.tree[1]])
        self.assertEqual(query.evaluate(self.tree), [self.tree[1]])
        for bad in (etree.ElementTree(), etree.Comment("c")):
            self.assertRaises(ValueError, query, bad)
