"""Bound values weigh as literals do, when keys are carried into a view."""
import contextlib
import sqlite3
import unittest

import qopt

DATA = """
CREATE TABLE gene (id INTEGER PRIMARY KEY, kind TEXT);
CREATE TABLE paper (gene INTEGER, year INTEGER);
CREATE TEMP TABLE n AS WITH RECURSIVE c(i) AS (
  SELECT 1 UNION ALL SELECT i + 1 FROM c WHERE i < 30000) SELECT i FROM c;
INSERT INTO gene SELECT i, iif(i > 10, 'common', 'rare') FROM n
  WHERE i <= 2000;
INSERT INTO paper SELECT 1 + i % 2000, i % 30 FROM n;
CREATE INDEX paper_gene ON paper (gene);
CREATE VIEW counts AS SELECT gene, count(*) AS c FROM paper GROUP BY gene;
ANALYZE;
"""
QUERY = "SELECT n.c FROM gene g JOIN counts n ON n.gene = g.id WHERE g.kind = "


class BoundValuesTest(unittest.TestCase):
    def setUp(self):
        self.connection = self.enterContext(
            contextlib.closing(sqlite3.connect(":memory:")))
        self.connection.executescript(DATA)
        self.meta = qopt.infer(self.connection)

    def test_a_value_stands_for_a_placeholder_that_cannot_be_repeated(self):
        self.assertRegex(self.meta.optimize(QUERY + "%s", ["rare"]),
                         r"k.kind = 'rare'\) GROUP BY .* g.kind = %s$")

    def test_a_live_rewrite_repeats_the_placeholder(self):
        text = self.meta.optimize(QUERY + "?", ["rare"], bind="live")
        self.assertRegex(text, r"k.kind = \?1\) GROUP BY .* g.kind = \?1$")
        self.assertEqual(len(self.connection.execute(text, ["common"])
                             .fetchall()), 1990)

    def test_a_common_value_gets_no_filter(self):
        self.assertEqual(
            self.meta.optimize(QUERY + "?", ["common"], bind="live"),
            QUERY + "?")

    def test_allow_lifts_a_limit(self):
        query = QUERY + "'rare' LIMIT 3"
        self.assertEqual(self.meta.optimize(query, None), query)
        self.assertIn("k.kind = 'rare')",
                      self.meta.optimize(query, allow="ties,rounding"))
        with self.assertRaisesRegex(qopt.Error, "'tie' is no value of 'allow"):
            self.meta.optimize(query, allow="tie")
