#!/usr/bin/env python3
"""Runs the queries in the manual of a checkout of apache/geode through qopt.

Each must parse and print back byte for byte: with no schema, and through all
passes with a schema of the manual's portfolios, which describes nothing. The
exit status is 1 if under 95% of those that are not misprints do.
"""
import argparse
import html
import pathlib
import re
import subprocess
import sys
import tempfile
from typing import Iterator, Optional

ROOT = pathlib.Path(__file__).resolve().parents[1]
LEAST_SHARE = 0.95

SCHEMA = """
class Portfolio (extent exampleRegion) {
  attribute long ID;
  attribute string pkid, status;
  attribute array<string> names;
  attribute dictionary<string, Position> positions;
  attribute Position position1;
};
class Position { attribute string secId; attribute double mktValue, qty; };
"""

# Text that Geode's own grammar refuses. This list is model-labelled.
MISPRINTS = {
    r"[‘’“”]": "curly quotes",
    r"^[^']*('[^']*'[^']*)*'[^']*$": "a quote is never closed",
    r'^[^"]*("[^"]*"[^"]*)*"[^"]*$': "a stray double quote",
    r"\.\w+ '": "no operator before a string",
    r"/orders or\b": "the reserved word OR names an iterator",
    r"\d\|\)": "| in place of the suffix L",
    r"\bdec\b": "dec in place of desc",
    r"count \*": "no brackets after count",
    r"DISTINCT from": "nothing is selected",
}

START = r"(?:import\s|<(?:trace|hint)|\(?select\s|element\()"
# The outline of a statement, or the start of a string that Java goes on with.
NO_QUERY = r"\[\w+ \w+\]|\[DISTINCT\]|\.\.\.|[=<>]\s*$"


def split_listing(listing: str) -> Iterator[str]:
    """The queries in a listing: bare, or in the strings of Java and gfsh."""
    if not re.match(rf"(?is)(\s|//[^\n]*|/\*.*?\*/)*{START}", listing):
        yield from re.findall(rf'(?is)"({START}[^"]*)"', listing)
        return
    lines: list[str] = []
    for line in listing.splitlines():
        line = re.sub(r"^\s*//.*| - maps to .*", "", line)
        if (re.match(rf"(?i)\s*{START}", line) and not line.strip()[0] == "("
                and re.search(r"(?i)\bfrom\b", "\n".join(lines))):
            yield "\n".join(lines)
            lines = []
        lines.append(line)
    yield "\n".join(lines)


def list_queries(checkout: pathlib.Path) -> dict[str, pathlib.Path]:
    """Each query once, with the first page that has it."""
    queries: dict[str, pathlib.Path] = {}
    for page in sorted((checkout / "geode-docs").rglob("*.erb")):
        text = page.read_text("utf-8")
        listings = re.findall(r"(?s)```[^\n]*\n(.*?)```", text) + [
            html.unescape(re.sub(r"</?code[^>]*>", "", each))
            for each in re.findall(r"(?s)<pre[^>]*>(.*?)</pre>", text)]
        for listing in listings:
            for query in split_listing(listing):
                if (re.search(r"(?is)\bselect\b.*from\b", query)
                        and not re.search(NO_QUERY, query)):
                    queries.setdefault(query.strip(), page)
    return queries


def find_fault(opt: str, schema: str, query: str) -> Optional[str]:
    runs: list[list[str]] = [
        [], ["-schema", schema, "-pass=describe-prune", "-verify-each"]]
    for flags in runs:
        done = subprocess.run([opt, "-x", "oql", *flags, "-"], input=query,
                              capture_output=True, encoding="utf-8")
        if done.returncode:
            return done.stderr.partition("\n")[0]
        if done.stdout != query:
            return "printed as " + done.stdout
    return None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=pathlib.Path)
    parser.add_argument("--opt", default=str(ROOT / "build/bin/qopt-opt"))
    args = parser.parse_args()
    queries = list_queries(args.checkout)
    if not queries:
        parser.error(f"{args.checkout} has no queries under geode-docs")
    misprints = failures = 0
    with tempfile.NamedTemporaryFile("w", suffix=".odl") as schema:
        schema.write(SCHEMA)
        schema.flush()
        for query, page in queries.items():
            fault = find_fault(args.opt, schema.name, query)
            if not fault:
                continue
            why = next((why for pattern, why in MISPRINTS.items()
                        if re.search(pattern, query)), None)
            misprints += bool(why)
            failures += not why
            print(f"{page.name}: {'misprint: ' + why if why else fault}\n"
                  f"    {' '.join(query.split())}")
    valid = len(queries) - misprints
    print(f"{len(queries)} queries, {misprints} misprints; "
          f"{valid - failures} of the other {valid} print back unchanged")
    return valid - failures < LEAST_SHARE * valid


if __name__ == "__main__":
    sys.exit(main())
