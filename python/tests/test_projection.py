"""parse() and iterfind(), and through them the readers of the C interface."""
import ctypes
import gzip
import pathlib
import subprocess
import sys
import tempfile
import unittest

from lxml import etree

import qopt
from qopt._library import lib, take_result

NS = {"s": "urn:shop"}
ITEMS = "".join(
    f'<item id="i{n}"><name>né{n}</name><!-- </item> --><price>{n % 7}</price>'
    f'<note>{"words " * 20}</note></item>\n'
    for n in range(4000)
)
SHOP = (
    f'<shop xmlns="urn:shop" v="2"><stock k="a">{ITEMS}</stock><staff/></shop>'
)
QUERIES = [
    "//s:item[s:price = 3]/s:name",
    "//@*",
    "s:stock/s:item/s:name/text()",
    "//s:item[last()]",
    "//s:item[s:name = 'né77']/following::s:price[2]",
    "//s:item[s:price = $p]/@id",
    "/s:shop/s:staff",
    "//s:nothing",
]


def show(found):
    return [
        each
        if isinstance(each, str)
        else etree.tostring(each, with_tail=False)
        for each in found
    ]


class ProjectionTest(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(
            self.enterContext(tempfile.TemporaryDirectory())
        )
        self.path = self.folder / "shop.xml"
        self.path.write_text(SHOP, encoding="utf-8")
        self.whole = etree.parse(str(self.path))

    def test_each_level_of_trust_gives_lxmls_answer(self):
        meta = qopt.infer(self.path)
        for query in QUERIES:
            right = show(self.whole.xpath(query, namespaces=NS, p=5))
            for trust in "nothing", "well-formed", "described":
                with self.subTest(query=query, trust=trust):
                    how = dict(namespaces=NS, trust=trust, meta=meta)
                    tree = qopt.parse(self.path, query, **how)
                    self.assertEqual(
                        show(tree.xpath(query, namespaces=NS, p=5)), right
                    )
                    self.assertEqual(
                        show(
                            qopt.iterfind(
                                self.path, query, variables={"p": 5}, **how
                            )
                        ),
                        right,
                    )

    def test_a_tree_has_only_what_its_queries_reach(self):
        tree = qopt.parse(
            self.path, ["count(//s:price)", "//s:staff"], namespaces=NS
        )
        self.assertEqual(
            {etree.QName(each).localname for each in tree.iter()},
            {"shop", "stock", "item", "price", "staff"},
        )
        self.assertEqual(tree.docinfo.URL, str(self.path))

    def test_a_path_names_a_stylesheet(self):
        sheet = self.folder / "names.xsl"
        sheet.write_text(
            '<o xsl:version="1.0" '
            'xmlns:xsl="http://www.w3.org/1999/XSL/Transform" '
            'xmlns:s="urn:shop"><xsl:value-of select="sum(//s:price)"/></o>'
        )
        tree = qopt.parse(self.path, sheet)
        run = etree.XSLT(etree.parse(str(sheet)))
        self.assertEqual(str(run(tree)), str(run(self.whole)))
        self.assertEqual(tree.xpath("//s:name", namespaces=NS), [])

    def test_matches_come_in_many_small_trees(self):
        found = list(qopt.iterfind(self.path, "//s:item", namespaces=NS))
        self.assertLess(max(len(each.getparent()) for each in found), 400)
        self.assertEqual({each.getparent().get("k") for each in found}, {"a"})

    def test_bytes_gzip_and_other_encodings(self):
        query = "//s:item[s:name = 'né77']/@id"
        for encoding in "utf-8", "iso-8859-1", "utf-16":
            data = f"<?xml version='1.0' encoding='{encoding}'?>{SHOP}".encode(
                encoding
            )
            for source in data, gzip.compress(data):
                self.assertEqual(
                    list(qopt.iterfind(source, query, namespaces=NS)), ["i77"]
                )

    def test_faults_are_raised(self):
        self.path.write_text(SHOP[:-30], encoding="utf-8")
        for trust in "nothing", "well-formed":
            with self.assertRaisesRegex(qopt.Error, r"shop.xml:4000"):
                qopt.parse(self.path, "//a", trust=trust)
            with self.assertRaisesRegex(qopt.Error, r"shop.xml:4000"):
                list(qopt.iterfind(self.path, "//a", trust=trust))
        with self.assertRaisesRegex(qopt.Error, "cannot read"):
            qopt.parse(self.folder / "none.xml", "//a")
        with self.assertRaisesRegex(qopt.Error, "query.xpath:1"):
            qopt.parse(b"<a/>", "//a[")
        with self.assertRaisesRegex(TypeError, "selects nodes"):
            list(qopt.iterfind(b"<a/>", "count(//a)"))
        with self.assertRaisesRegex(ValueError, "needs meta"):
            qopt.parse(b"<a/>", "//a", trust="described")

    def test_a_pipe_may_be_left_before_its_end(self):
        code = (
            "import qopt; found = qopt.iterfind('-', '//a/@n');"
            "print(next(found)); found.close()"
        )
        with subprocess.Popen(
            [sys.executable, "-c", code],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        ) as child:
            child.stdin.write(b"<r>" + b"<a n='7'/>" * 2000)
            child.stdin.flush()
            self.assertEqual(child.wait(timeout=60), 0)
            self.assertEqual(child.stdout.read(), b"7\n")

    def test_the_c_interface_refuses_null(self):
        failure = ctypes.c_void_p()
        self.assertIsNone(
            lib.qopt_reader_new(
                None, None, 0, None, 0, 0, ctypes.byref(failure)
            )
        )
        for result in failure.value, lib.qopt_reader_next(None):
            with self.assertRaises(qopt.Error):
                take_result(result)
