#!/usr/bin/python3
"""Times rewritten SQL on a real database of human genes, with no schema.

The data is Bioconductor's org.Hs.eg.db, by Marc Carlson, from the Debian
package r-bioc-org.hs.eg.db. The queries have the shapes that its own client,
AnnotationDbi, sends. `go` and `go_all` are views: unions of three tables.
"""
import argparse
import contextlib
import os
import pathlib
import re
import sqlite3
import statistics
import subprocess
import sys
import tempfile
from typing import Iterator, NamedTuple

from sql_speed import ROOT, compare, engines, show

GENES = "/usr/lib/R/site-library/org.Hs.eg.db/extdata/org.Hs.eg.sqlite"
TABLES = ["genes", "gene_info", "pubmed", "kegg", "go_bp", "go_cc", "go_mf",
          "go_bp_all", "go_cc_all", "go_mf_all"]


class Query(NamedTuple):
    name: str
    # With {} for a list of values.
    text: str
    values: list[str]
    # Where other such values come from.
    source: str

    def spell(self) -> str:
        return self.text.format(", ".join(f"'{v}'" for v in self.values))


QUERIES = [
    Query("terms of five genes",
          "SELECT genes.gene_id, go.go_id, go.ontology FROM genes "
          "LEFT JOIN go USING (_id) WHERE genes.gene_id IN ({})",
          ["1", "2", "9", "10", "7157"], "gene_id FROM genes"),
    Query("all terms of three symbols",
          "SELECT i.symbol, g.go_id, g.evidence FROM gene_info i "
          "LEFT JOIN go_all g USING (_id) WHERE i.symbol IN ({})",
          ["TP53", "BRCA1", "EGFR"], "symbol FROM gene_info"),
    Query("genes of a term",
          "SELECT go.go_id, go.ontology, gene_info.symbol FROM go "
          "LEFT JOIN gene_info USING (_id) WHERE go.go_id IN ({})",
          ["GO:0006915"], "go_id FROM go_bp"),
    Query("papers on two genes, counted",
          "SELECT g.gene_id, n.papers FROM genes g JOIN (SELECT _id, count(*) "
          "AS papers FROM pubmed GROUP BY _id) n ON n._id = g._id "
          "WHERE g.gene_id IN ({})", ["672", "675"], "gene_id FROM genes"),
    Query("papers on three genes",
          "SELECT genes.gene_id, pubmed.pubmed_id FROM genes "
          "LEFT JOIN pubmed USING (_id) WHERE genes.gene_id IN ({})",
          ["1", "2", "9"], "gene_id FROM genes"),
    Query("genes of a pathway",
          "SELECT kegg.path_id, gene_info.symbol FROM kegg "
          "LEFT JOIN gene_info USING (_id) WHERE kegg.path_id IN ({})",
          ["04110"], "path_id FROM kegg")]


def open_genes() -> sqlite3.Connection:
    if not os.path.exists(GENES):
        sys.exit("install the Debian package r-bioc-org.hs.eg.db")
    return sqlite3.connect(f"file:{GENES}?mode=ro", uri=True)


def load_postgres() -> None:
    """Copies the tables that the queries read, with indexes and views."""
    with contextlib.closing(open_genes()) as source, \
            tempfile.TemporaryDirectory() as folder:
        script = []
        for kind, name, table, sql in source.execute(
                "SELECT type, name, tbl_name, sql FROM sqlite_master "
                "WHERE sql NOTNULL ORDER BY type <> 'table', rowid"):
            if table not in (*TABLES, "go", "go_all"):
                continue
            sql = re.sub(r",\s*FOREIGN KEY.*", "", re.sub("--.*", "", sql))
            script.append(re.sub(r"AS '(\w+)'", r"AS \1", sql) + ";")
            if kind == "table":
                with open(f"{folder}/{name}", "w", encoding="utf-8") as file:
                    file.writelines("\t".join(map(str, row)) + "\n" for row
                                    in source.execute(f"SELECT * FROM {name}"))
                script.append(f"\\copy {name} FROM '{folder}/{name}'")
        engines.load("postgres", "genes", "\n".join(script)
                     + "\nVACUUM ANALYZE;")


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--build", type=pathlib.Path, default=ROOT / "build")
    parser.add_argument("--loaded", action="store_true", help="the server in "
                        "PGHOST has the database 'genes' already")


@contextlib.contextmanager
def serve(args: argparse.Namespace) -> Iterator[str]:
    """The URI of the database on PostgreSQL."""
    with contextlib.ExitStack() as stack:
        if not args.loaded:
            os.environ.update(stack.enter_context(engines.private_postgres()))
            load_postgres()
        yield "postgresql:///genes"


def measure(args: argparse.Namespace, data: str, version: str) -> None:
    def run(tool: str, query: str, *flags: str) -> str:
        return subprocess.check_output(
            [args.build / "bin" / tool, "-x", "sql", "-e", query, *flags],
            text=True).strip()

    print(run("qopt-run", f"SELECT {version}", f"-data={data}"))
    ratios = []
    for query in QUERIES:
        rewritten = run("qopt-opt", query.spell(), "-pass=describe-prune",
                        f"-meta={data}")
        original_ms, ratio = compare(args, data, query.spell(), rewritten)
        if isinstance(ratio, str):
            sys.exit(f"{query.name}: {ratio}\n{rewritten}")
        ratios.append(ratio)
        print(f"| {query.name} | {show(original_ms, ' ms')} | "
              f"{show(ratio) if original_ms else 'left alone'} |", flush=True)
    print(f"| geometric mean | | {show(statistics.geometric_mean(ratios))} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--engines", default="sqlite,postgres")
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--timeout", type=float, default=120)
    add_options(parser)
    args = parser.parse_args()
    open_genes().close()
    if "sqlite" in args.engines:
        measure(args, GENES, "sqlite_version()")
    if "postgres" in args.engines:
        with serve(args) as uri:
            measure(args, uri, "version()")


if __name__ == "__main__":
    main()
