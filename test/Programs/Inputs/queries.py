"""Rewrites each query of a file, and compares both forms on Saxon and BaseX.

usage: queries.py FILE DOCUMENT OPTION...

Each line that is no comment is a query. For FileCheck, this prints the number
of its line, whether it was kept, the remarks and the new text.
"""
import contextlib
import pathlib
import re
import subprocess
import sys

sys.path.append(str(pathlib.Path(__file__).resolve().parents[3] / "utils"))
xquery_engines = __import__("xquery_engines")


def main(file, document, *options):
    lines = pathlib.Path(file).read_text().splitlines()
    source = pathlib.Path(document)
    with contextlib.closing(xquery_engines.XQueryEngines()) as engines:
        for number, query in enumerate(lines, 1):
            if not query or query.startswith("#"):
                continue
            done = subprocess.run(
                ["qopt-opt", "-x", "xquery", "-explain", "-verify-each",
                 *options, "-e", query], capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
            new = done.stdout.strip()
            print("===", number, "kept" if new == query else "rewritten")
            print(*re.findall(r"remark: .*", done.stderr), new, sep="\n")
            for engine in ("saxon", "basex") * (new != query):
                before, after = (engines.run(engine, text, source, source)
                                 for text in (query, new))
                assert before == after and not before.startswith("failed"), (
                    engine, query, new, before, after)


main(*sys.argv[1:])
