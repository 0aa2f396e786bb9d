"""The linter from Python, and through it from C."""
import pathlib
import tempfile
import unittest

import qopt

SHOP = pathlib.Path(__file__).parents[2] / "test/Lint/Inputs/shop.xsd"
RULES = """<schema xmlns="http://purl.oclc.org/dsdl/schematron">
<ns prefix="s" uri="urn:shop"/><pattern><rule context="s:item">
<assert test="s:titel"/><assert test="document('a.xml')/b"/>
</rule></pattern></schema>"""


class LintTest(unittest.TestCase):
    def setUp(self) -> None:
        folder = self.enterContext(tempfile.TemporaryDirectory())
        self.rules = pathlib.Path(folder, "rules.sch")
        self.rules.write_text(RULES)

    def test_reports_warnings_and_what_was_checked(self) -> None:
        for meta in SHOP, [str(SHOP)], qopt.load(SHOP):
            report = qopt.lint(self.rules, meta=meta)
            self.assertEqual([(each.name, each.line, each.column)
                              for each in report.warnings],
                             [("unknown-name", 3, 15)])
            self.assertEqual((report.checked, report.expressions), (2, 3))
            self.assertTrue(
                str(report).endswith("checked 2 of 3 expressions"))

    def test_text_is_in_the_language_of_its_meta_level(self) -> None:
        meta = qopt.infer(b"<shop><item/></shop>")
        self.assertFalse(qopt.lint(text="//item", meta=meta).warnings)
        self.assertIn("did you mean 'item'",
                      str(qopt.lint(text="//itme", meta=meta)))

    def test_switches(self) -> None:
        def warns(**options: object) -> bool:
            return bool(qopt.lint(self.rules, meta=SHOP, **options).warnings)

        old = self.rules.with_name("old.json")
        self.assertFalse(warns(checks="-unknown-name"))
        self.assertFalse(warns(ignore_names=["a", "titel"]))
        self.assertFalse(warns(write_baseline=old))
        self.assertFalse(warns(baseline=old))
        self.assertTrue(warns())
        self.assertFalse(warns(fix=True))
        self.assertEqual(self.rules.read_text(),
                         RULES.replace("titel", "title"))

    def test_bad_input_raises(self) -> None:
        with self.assertRaisesRegex(qopt.Error, "none.sch"):
            qopt.lint(self.rules.with_name("none.sch"))
        with self.assertRaisesRegex(qopt.Error, "nothing to lint"):
            qopt.lint(meta=SHOP)
