"""Several meta-levels at once, from Python and from C."""
import pathlib
import tempfile
import unittest

import qopt
from qopt._library import (Source, c_options, lib, make_array, take_result)


class SeveralMetas(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(
            self.enterContext(tempfile.TemporaryDirectory()))
        self.a, self.b = self.folder / "a.dtd", self.folder / "b.xml"
        self.a.write_text("<!ELEMENT a (x)><!ELEMENT x EMPTY>")
        self.b.write_text('<b description="true"><y/></b>')

    def test_a_document_may_fit_any(self):
        qopt.load([self.a, self.b]).save(self.folder / "both.xml")
        meta = qopt.load(self.folder / "both.xml")
        meta.check(b"<a><x/></a>", b"<b><y/></b>")
        with self.assertRaises(qopt.CheckError):
            meta.check(b"<b><x/></b>")

    def test_a_database_stands_alone(self):
        with self.assertRaisesRegex(qopt.Error, "must be the only"):
            qopt.load([self.a, self.folder / "shop.db"])

    def test_options_that_were_used_start_anew(self):
        def join(options):
            return take_result(
                lib.qopt_infer(options, *make_array(Source, []))).text

        with c_options((("meta", str(self.a)),
                        ("meta", str(self.b)))) as options:
            self.assertRegex(join(options), '(?s)name="a".*name="b"')
            lib.qopt_options_set(options, b"meta", bytes(self.b))
            self.assertNotIn('name="a"', join(options))
