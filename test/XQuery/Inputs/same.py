"""same.py ENGINE DOCUMENT OLD NEW: two files of XQuery give the same answer.

The tests that `qopt-fuzz xquery` prints run this. The prefix p is bound.
"""
import contextlib
import pathlib
import sys

sys.path.append(str(pathlib.Path(__file__).resolve().parents[3] / "utils"))
engines_module = __import__("xquery_engines")

if __name__ == "__main__":
    document, *queries = map(pathlib.Path, sys.argv[2:])
    with contextlib.closing(engines_module.XQueryEngines()) as engines:
        old, new = (engines.run(sys.argv[1], query.read_text("utf-8"),
                                document, query, {"p": "urn:p"})
                    for query in queries)
    sys.exit(old != new and f"before:\n{old}\nafter:\n{new}")
