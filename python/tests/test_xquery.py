"""XQuery and XPath's versions, through the package."""
import unittest

import qopt


class XQueryTest(unittest.TestCase):
    meta = qopt.infer(b"<a><b><c/></b></a>")

    def test_prunes_through_a_variable(self) -> None:
        self.assertEqual(
            self.meta.optimize("for $b in /a/b return $b//c", always=True,
                               language="xquery", passes="prune-automaton"),
            "for $b in /a/b return $b/c")

    def test_std_chooses_the_version(self) -> None:
        self.assertEqual(self.meta.optimize("1 ! 2", std="3.0"), "1 ! 2")
        with self.assertRaisesRegex(qopt.Error, "'!' needs XPath 3.0"):
            self.meta.optimize("1 ! 2", std="2.0")
