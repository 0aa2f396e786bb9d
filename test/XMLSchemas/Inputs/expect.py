"""expect.py FOLDER SCHEMA... [--trust] [OPTION...]

The comments in the files of FOLDER hold queries. One after "may:" matches in
the document valid.xml there, and its rewrite must give the same nodes. One
after "never:" must become the empty path. libxml2 must find the document valid
by the first schema, unless --trust says that it cannot read that.
"""
import os
import pathlib
import re
import subprocess
import sys

from lxml import etree

PREFIXES = {"m": "urn:m", "o": "urn:o", "x": "urn:x",
            "d": "http://docbook.org/ns/docbook",
            "xsi": "http://www.w3.org/2001/XMLSchema-instance"}
VALIDATORS = {"dtd": "--dtdvalid", "xsd": "--schema", "rng": "--relaxng"}

os.chdir(sys.argv[1])
schemas = [word for word in sys.argv[2:] if not word.startswith("-")]
options = [word for word in sys.argv[2:] if re.match(r"-\w", word)]
options += [f"-meta={schema}" for schema in schemas]
if "--trust" not in sys.argv:
    subprocess.run(["xmllint", "--nonet", "--noout",
                    VALIDATORS[schemas[0][-3:]], schemas[0], "valid.xml"],
                   check=True)
subprocess.run(["qopt-meta", "check", *options, "valid.xml"], check=True)

cases = [case for path in sorted(pathlib.Path().rglob("*.*"))
         for case in re.findall(r"\b(may|never): (.*?)\s*(?:-->|$)",
                                path.read_text(), re.M)]
rewrites = subprocess.run(
    ["qopt-opt", "-x", "xpath", "-pass=describe-prune", "-each-line",
     "-always", "-verify-each", *options,
     *(f"-ns={prefix}={uri}" for prefix, uri in PREFIXES.items())],
    input="".join(query + "\n" for _, query in cases),
    check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
assert cases and len(cases) == len(rewrites)
document = etree.parse("valid.xml")
for (verdict, query), rewrite in zip(cases, rewrites):
    answer = document.xpath(query, namespaces=PREFIXES)
    assert answer == document.xpath(rewrite, namespaces=PREFIXES), query
    assert answer if verdict == "may" else rewrite == "/..", (query, rewrite)
