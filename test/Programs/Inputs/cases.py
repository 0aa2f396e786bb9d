"""Rewrites each case of a file, and compares both forms on an engine.

usage: cases.py FILE TARGET VERSION DOCUMENT OPTION...

A case is a line `=== NAME` and the declarations of a stylesheet, or else the
body of a template that runs on each `order`. One called NAME.TARGET is for
that target alone. Lines that start with `#` are left out. For FileCheck, this
prints the name, whether the case was kept, the remarks and the new text.
"""
import pathlib
import re
import sys

from sheet_engines import rewrite, transform

EACH_ORDER = ('<xsl:template match="text()"/>\n'
              '<xsl:template match="order">({});</xsl:template>')


def main(file, target, version, document, *options):
    text = re.sub(r"(?m)^#.*\n", "", pathlib.Path(file).read_text())
    cases = [(name, body) for name, body
             in re.findall(r"(?ms)^=== (\S+)\n(.*?)(?=^===|\Z)", text)
             if name.partition(".")[2] in ("", target)]
    for name, body in cases:
        if "<xsl:template" not in body:
            body = EACH_ORDER.format(body.strip())
        remarks = rewrite(name, body, version, target, options)
        old, new = (pathlib.Path(name + end).read_text().split('"text"/>')[1]
                    for end in (".xsl", ".new.xsl"))
        print("===", name, "kept" if old == new else "rewritten")
        print(*remarks, new.replace("&quot;", "'"), sep="\n")
    outputs = transform(target, [(name + end, document) for name, _ in cases
                                 for end in (".xsl", ".new.xsl")])
    for (name, _), before, after in zip(cases, outputs[::2], outputs[1::2]):
        assert before and before == after, (name, before, after)


main(*sys.argv[1:])
