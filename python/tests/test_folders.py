"""A folder stands for its files."""
import pathlib
import tempfile
import unittest

import qopt


class FolderTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = pathlib.Path(scratch.name)
        (self.folder / "more").mkdir()
        (self.folder / "a.html").write_text("<p>Tea")
        (self.folder / "more/b.html").write_text("<table><tr><td>Jam")

    def test_infer_and_check_read_each_page(self):
        qopt.infer(self.folder).check(self.folder / "more/b.html")
        with self.assertRaisesRegex(qopt.CheckError, "b.html.*table"):
            qopt.infer(self.folder / "a.html").check(self.folder)

    def test_pages_are_their_own_meta_level(self):
        (self.folder / "rows.xpath").write_text("//table/tbody")
        for meta in self.folder, self.folder / "more/b.html":
            report = qopt.lint(self.folder, meta=qopt.load(meta))
            self.assertIn("a browser adds it", report.warnings[0].message)

    def test_an_empty_folder_is_an_error(self):
        (self.folder / "none").mkdir()
        with self.assertRaisesRegex(qopt.Error, "no XML or HTML document"):
            qopt.infer(self.folder / "none")
