"""Rewrites each case of a file, and compares both forms on an engine.

usage: cases.py FILE ENGINE DOCUMENT OPTION...

A case is a line `=== NAME` and the declarations of a stylesheet. Lines that
start with `#` are left out of it. For FileCheck, this prints the name, qopt's
remarks and the rewritten declarations. The output of the original must not be
empty, and that of the rewritten form must be the same.
"""
import pathlib
import re
import subprocess
import sys

from lxml import etree

HEAD = ('<xsl:stylesheet version="{}" xmlns:x="urn:x" '
        'xmlns:xsl="http://www.w3.org/1999/XSL/Transform">'
        '<xsl:output method="text"/>\n')


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, (command, done.stderr)
    return done


def on_saxon(sheets, document):
    """One JVM runs them all."""
    calls = "".join(
        f"<o>{{transform(map{{'stylesheet-location': '{sheet.as_uri()}', "
        "'source-node': ., 'delivery-format': 'serialized'})?output}</o>"
        for sheet in sheets)
    printed = run("java", "-cp", "/usr/share/java/Saxon-HE.jar",
                  "net.sf.saxon.Query", f"-s:{document}",
                  f"-qs:<all>{calls}</all>").stdout
    return [each.text for each in etree.fromstring(printed.encode())]


def main(file, engine, document, *options):
    text = re.sub(r"(?m)^#.*\n", "", pathlib.Path(file).read_text())
    sheets = []
    for name, body in re.findall(r"(?ms)^=== (\S+)\n(.*?)(?=^===|\Z)", text):
        old, new = (pathlib.Path(name + end).absolute()
                    for end in (".xsl", ".new.xsl"))
        old.write_text(HEAD.format("3.0" if engine == "saxon" else "1.0")
                       + body + "</xsl:stylesheet>\n")
        said = run("qopt-opt", "-explain", "-verify-each", *options, old.name,
                   f"-target={'saxon' if engine == 'saxon' else 'libxml2'}",
                   "-o", new.name).stderr
        print("===", name, "kept" * (old.read_text() == new.read_text()))
        print(*re.findall(r"remark: .*", said), sep="\n")
        print(new.read_text().split('"text"/>', 1)[1])
        sheets += [old, new]
    outputs = (on_saxon(sheets, document) if engine == "saxon" else
               [run("xsltproc", each, document).stdout for each in sheets])
    for sheet, before, after in zip(sheets[::2], outputs[::2], outputs[1::2]):
        assert before and before == after, (sheet.name, before, after)


main(*sys.argv[1:])
