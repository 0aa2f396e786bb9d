"""qopt.XPath with a context, on XML and on HTML."""
import unittest

from lxml import etree, html

import qopt
from qopt._contexts import make_context_test

SHOP = ("<shop xmlns:p='u'><item><name>bolt</name><log>" + "<e/>" * 900 +
        "</log></item><box><p:item><item><part><name>nut</name></part></item>"
        "</p:item><!-- c --></box></shop>")


class ContextTest(unittest.TestCase):
    def setUp(self):
        self.root = etree.XML(SHOP)
        self.meta = qopt.infer(self.root)

    def test_a_relative_path_gains(self):
        names = qopt.XPath(".//name", self.meta, context="/shop/item")
        self.assertRegex(names.rewritten, r"^(child::)?name")
        self.assertEqual([each.text for each in names(self.root[0])], ["bolt"])
        self.assertIs(names._last, names._rewrite)

    def test_another_element_gets_the_original(self):
        names = qopt.XPath(".//name", self.meta, context="/shop/item")
        for start in [self.root.getroottree(), *self.root.iter("*")]:
            self.assertEqual(names(start), start.xpath(".//name"))

    def test_the_climb_agrees_with_the_context(self):
        prefixes = {"p": "u"}
        for context in ("/shop", "/item", "//item", "/shop/item", "/*/*",
                        "/shop//item/part", "//p:*/item", "//box//name",
                        "//p:item | /shop/item/name", "//shop"):
            test = etree.XPath(make_context_test(context), namespaces=prefixes)
            self.assertEqual(list(filter(test, self.root.iter("*"))),
                             self.root.xpath(context, namespaces=prefixes))
        self.assertEqual(make_context_test("a/b"), make_context_test("//a/b"))

    def test_refuses_what_it_cannot_test(self):
        for context in ("//item[1]", "//item/..", "/", "", "//@id"):
            with self.assertRaisesRegex(ValueError, "path of element names"):
                qopt.XPath("name", self.meta, context=context)

    def test_html(self):
        page = (b"<!DOCTYPE html><div><h2>Tea</h2><ul>" + b"<li>x" * 900 +
                b"</ul></div>")
        meta, tree = qopt.infer(page), html.document_fromstring(page)
        meta.check(tree)
        title = qopt.XPath("string(.//h2)", meta, context="//div")
        self.assertNotIn("//", title.rewritten)
        self.assertEqual(title(tree.find(".//div")), "Tea")
