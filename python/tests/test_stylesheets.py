"""The stand-ins for lxml's XSLT and Schematron, beside lxml's own."""
import copy
import pathlib
import subprocess
import sys
import tempfile
import unittest
import warnings

from lxml import etree, isoschematron

import qopt

SHOP = (b"<shop><stock>" + b"<item><name>bolt</name><box/></item>" * 20 +
        b"<item><price>-1</price></item></stock></shop>")
CLUB = b"<club><price>2</price><fee><price>-3</price></fee></club>"
START = """<xsl:param name="mark" select="'#'"/>
<xsl:template match="/"><o><xsl:apply-templates select="/" mode="m"/></o>
</xsl:template>"""
RULES = """<xsl:template match="text()" mode="m"/>
<xsl:template match="price" mode="m"><xsl:message>price</xsl:message>
<xsl:value-of select="concat($mark, .)"/>%s<xsl:apply-templates mode="m"/>
</xsl:template>"""
SCHEMA = """<schema xmlns="http://purl.oclc.org/dsdl/schematron">
<phase id="names"><active pattern="n"/></phase>
<pattern id="p"><rule context="price">
<assert test=". >= 0 or //rebate">negative</assert></rule></pattern>
<pattern id="n"><rule context="item/name">
<report test="true()">named</report></rule></pattern></schema>"""


def sheet(body):
    return ('<xsl:stylesheet version="1.0" xmlns:f="urn:f" xmlns:xsl='
            f'"http://www.w3.org/1999/XSL/Transform">\n{body}'
            '</xsl:stylesheet>')


def walk(extra=""):
    return etree.XML(sheet(START + RULES % extra))


def observe(transform, document, **parameters):
    try:
        output = bytes(transform(document, **parameters))
    except etree.XSLTApplyError as error:
        output = str(error)
    return output, [(entry.line, entry.filename, entry.message)
                    for entry in transform.error_log]


class StylesheetTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="a b")
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("error")

    def compare(self, ours, theirs, document, ran_rewrite, **parameters):
        self.assertEqual(observe(ours, document, **parameters),
                         observe(theirs, document, **parameters))
        self.assertEqual(ours.ran_rewrite, ran_rewrite)

    def test_rewrites_for_every_document(self):
        ours, theirs = qopt.XSLT(walk()), etree.XSLT(walk())
        self.assertIn("/descendant::price", ours.rewritten)
        self.assertIsInstance(ours, etree.XSLT)
        for text in SHOP, CLUB:
            self.compare(ours, theirs, etree.XML(text), True)
            self.compare(copy.deepcopy(ours), theirs,
                         etree.ElementTree(etree.XML(text)), True,
                         mark=qopt.XSLT.strparam("'\""))

    def test_checks_each_document(self):
        tree = walk('<xsl:value-of select="count(//fee)"/>')
        ours = qopt.XSLT(tree, qopt.infer(SHOP), always=True)
        self.assertNotIn("//fee", ours.rewritten)
        theirs, shop = etree.XSLT(tree), etree.XML(SHOP)
        self.compare(ours, theirs, shop, True)
        self.compare(ours, theirs, etree.XML(CLUB), False)
        etree.SubElement(shop, "fee")
        self.compare(ours, theirs, shop, False)

    def test_rests_nothing_on_samples(self):
        path = self.folder / "shop.xml"
        path.write_bytes(SHOP)
        for samples in SHOP, path, [etree.XML(SHOP)], qopt.infer(SHOP):
            self.compare(qopt.XSLT(walk(), samples=samples),
                         etree.XSLT(walk()), etree.XML(CLUB), True)

    def test_runs_the_original_on_a_subtree_and_for_a_profile(self):
        ours = qopt.XSLT(walk())
        self.compare(ours, etree.XSLT(walk()), etree.XML(CLUB)[1], False)
        self.assertIsNotNone(
            ours(etree.XML(CLUB), profile_run=True).xslt_profile)
        self.assertFalse(ours.ran_rewrite)
        self.assertRaises(TypeError, ours, "<a/>")

    def test_fails_as_lxml_does(self):
        for extra, ran_rewrite in (
                ('<xsl:message terminate="yes">no</xsl:message>', True),
                ('<xsl:for-each select="$mark"/>', False)):
            ours = qopt.XSLT(walk(extra))
            self.assertIsNotNone(ours.rewritten)
            self.compare(ours, etree.XSLT(walk(extra)), etree.XML(CLUB),
                         ran_rewrite)
        self.assertRaises(etree.XSLTParseError, qopt.XSLT, walk("<xsl:if/>"))

    def test_takes_extensions(self):
        tree = walk('<xsl:value-of select="f:twice(.)"/>')
        twice = {("urn:f", "twice"): lambda _, nodes: nodes[0].text * 2}
        ours = qopt.XSLT(tree, extensions=twice)
        self.assertEqual(
            observe(ours, etree.XML(CLUB)),
            observe(etree.XSLT(tree, extensions=twice), etree.XML(CLUB)))

    def write_parts(self):
        (self.folder / "parts").mkdir()
        (self.folder / "parts/data.xml").write_text("<d>data</d>")
        (self.folder / "parts/rules.xsl").write_text(sheet(
            RULES % """<xsl:value-of select="document('data.xml')"/>"""))
        main = self.folder / "main.xsl"
        main.write_text(sheet('<xsl:import href="parts/rules.xsl"/>' + START))
        return main

    def test_rewrites_includes_in_memory(self):
        main = self.write_parts()
        before = (self.folder / "parts/rules.xsl").read_text()
        for tree in (etree.parse(str(main)), etree.parse(main.as_uri()),
                     etree.XML(main.read_bytes(), base_url=main.as_uri())):
            ours = qopt.XSLT(tree)
            self.compare(ours, etree.XSLT(tree), etree.XML(CLUB), True)
            self.assertIn("#2data#-3data", str(ours(etree.XML(CLUB))))
        self.assertEqual((self.folder / "parts/rules.xsl").read_text(), before)

    def test_keeps_resolvers_and_access_control(self):
        class Other(etree.Resolver):
            def resolve(self, url, _, context):
                return self.resolve_string(sheet("other" * (url == "x:y")),
                                           context)

        parser = etree.XMLParser()
        main = self.write_parts().as_uri()
        tree = etree.parse(main, parser)
        parser.resolvers.add(Other())
        with self.assertWarnsRegex(qopt.QoptWarning, "resolvers"):
            ours = qopt.XSLT(tree)
        self.compare(ours, etree.XSLT(tree), etree.XML(CLUB), False)

        tree = etree.XML(sheet(START + RULES % (
            """<xsl:value-of select="document('x:y')"/>""")), parser)
        self.compare(qopt.XSLT(tree), etree.XSLT(tree), etree.XML(CLUB), True)

        locked = qopt.XSLT(etree.parse(main),
                           access_control=etree.XSLTAccessControl.DENY_ALL)
        self.assertRaises(etree.XSLTApplyError, locked, etree.XML(CLUB))

    def test_leaves_a_tree_that_its_text_misstates(self):
        tree = walk('<a xmlns="urn:a"/>')
        etree.SubElement(tree.find(".//{urn:a}a"), "plain")
        with self.assertWarnsRegex(qopt.QoptWarning, "read back"):
            self.assertIsNone(qopt.XSLT(tree).rewritten)

    def test_validates_with_the_same_reports(self):
        path = self.folder / "rules.sch"
        path.write_text(SCHEMA)
        both = isoschematron.Schematron.ASSERTS_AND_REPORTS
        for meta, keywords in (
                (None, {}), (qopt.infer(SHOP), {}),
                (None, {"phase": "names", "error_finder": both})):
            keywords.update(file=str(path), store_report=True, store_xslt=True)
            ours = qopt.Schematron(meta=meta, **keywords)
            theirs = isoschematron.Schematron(**keywords)
            for text in SHOP, CLUB:
                seen = [(each.validate(etree.XML(text)), str(each.error_log),
                         bytes(each.validation_report),
                         bytes(each.validator_xslt))
                        for each in (ours, theirs)]
                self.assertEqual(*seen)
                self.assertEqual(ours.xslt.ran_rewrite,
                                 meta is None or text is SHOP)
        ours = qopt.Schematron(etree.XML(SCHEMA), qopt.infer(SHOP))
        self.assertRaises(etree.DocumentInvalid, ours.assertValid,
                          etree.XML(CLUB))

    def test_needs_lxml_only_when_called(self):
        script = ("import sys; sys.modules['lxml'] = None\n"
                  "from qopt import *\nprint('imported')\nXSLT(None)")
        done = subprocess.run([sys.executable, "-c", script], text=True,
                              capture_output=True)
        self.assertEqual(done.stdout, "imported\n")
        self.assertIn("ImportError: qopt.XSLT needs lxml", done.stderr)
