"""agree.py CASES: checks each projection, and its answer, against lxml.

A case is a line `QUERY => PROJECTION`, on the document of the last line that
begins with `<`. After `=M>`, the projection is that of -trust=described.
"""
import pathlib
import re
import subprocess
import sys

from lxml import etree


def run(*words):
    return subprocess.run(words, check=True, stdout=subprocess.PIPE).stdout


def answer(document, query):
    parser = etree.XMLParser(attribute_defaults=True)
    found = etree.fromstring(document, parser).getroottree().xpath(
        query, namespaces={"p": "urn:p"})
    if not isinstance(found, list):
        return found
    return [str(node) if isinstance(node, str)
            else etree.tostring(node, with_tail=False) for node in found]


def check(document, query, is_described, wanted):
    command = ["qopt-run", "-x=xpath", "-data=doc.xml", "-ns=p=urn:p", "-e",
               query]
    trust = (["-trust=described", "-meta=meta.xml"] if is_described
             else ["-trust=well-formed"])
    part = run(*command, *trust, "-project")
    shown = re.sub(r"^<!DOCTYPE.*\]>", "", part.decode())
    if shown != wanted:
        yield f"the projection is {shown}"
    if answer(part, query) != answer(document, query):
        yield f"lxml answers {answer(part, query)} on the projection"
    # libxml2 gets the whole document if one query of several reads it all.
    whole = run(*command[:-1], f"{query}\nsubstring(/, 1, 0)", "-each-line")
    for flags in ([], trust):
        if (got := run(*command, *flags)) + b"\n" != whole:
            yield f"with {flags}, the answer is {got}"


faults = count = 0
for line in pathlib.Path(sys.argv[1]).read_text("utf-8").splitlines():
    if line.startswith("<"):
        pathlib.Path("doc.xml").write_bytes(document := line.encode())
        run("qopt-meta", "infer", "doc.xml", "-o", "meta.xml")
    elif case := re.fullmatch(r"([^#].*) =(M?)> (.*)", line):
        count += 1
        for fault in check(document, *case.groups()):
            print(f"{line}\n  {fault}")
            faults += 1
print(f"{count} cases, {faults} faults")
sys.exit(faults > 0 or count == 0)
