"""random_sheets.py FOLDER FIRST_SEED COUNT: compares outputs on xsltproc."""
import os
import pathlib
import random
import subprocess
import sys

NAMES = ["item", "name", "price", "shelf", "head", "code", "box", "*"]
LEVELS = 3  # A template uses only those of a later level, so all runs end.


def path(variables):
    start = random.choice(
        ["", "", "", ".//", "//", "../", "/*/", "current()/", "ancestor::",
         "key('k', 'tea')/", "key('k', '7')/",
         *[f"${name}//" for name in variables] * 2])
    if random.random() < 0.07:
        start = random.choice(["document('other.xml')//", "e:node-set($t)//"])
    text = start + random.choice(NAMES)
    if random.random() < 0.3:
        text += random.choice(["[1]", "[last()]", "[@kind='tea']", "[code]",
                               "[not(price)]", "[@id = current()/@id]"])
    return text + (f" | {path(variables)}" if random.random() < 0.4 else "")


def body(level, variables, depth):
    text = ""
    for _ in range(random.randint(2, 3)):
        select = path(variables)
        argument = random.choice(
            ["", f'<x:with-param name="p" select="{path(variables)}"/>'])
        kind = random.randrange(6 if depth else 2)
        if kind == 0:
            text += f'<n count="{{count({select})}}"/>'
        elif kind == 1 and "v" not in variables:
            text += f'<x:variable name="v" select="{select}"/>'
            variables = [*variables, "v"]
        elif kind == 2:
            text += (f'<x:for-each select="{select}">'
                     f'<x:sort select="{path(variables)}"/>'
                     f"{body(level, variables, depth - 1)}</x:for-each>")
        elif kind == 3:
            text += (f'<x:if test="{select}">'
                     f"{body(level, variables, depth - 1)}</x:if>")
        elif kind == 4 and level < LEVELS:
            text += (f'<x:apply-templates select="{select}" mode="m{level}">'
                     f"{argument}</x:apply-templates>")
        elif level < LEVELS:
            text += (f'<x:call-template name="n{level}">{argument}'
                     "</x:call-template>")
    return text + f'<x:value-of select="{path(variables)}"/>'


def sheet():
    text = ('<x:stylesheet version="1.0" xmlns:e="http://exslt.org/common" '
            'xmlns:x="http://www.w3.org/1999/XSL/Transform">'
            '<x:key name="k" match="item" use="@kind | code"/>'
            '<x:variable name="t"><box><code>8</code></box></x:variable>'
            '<x:variable name="g" select="//shelf"/><x:template match="/">'
            f'<out>{body(0, ["g"], 2)}</out>'
            "</x:template>")
    for level in range(LEVELS):
        for head in [f'name="n{level}"', *[
                f'match="{name}" mode="m{level}"'
                for name in random.sample(NAMES, 3)]]:
            text += (f'\n<x:template {head}>'
                     f'<x:param name="p" select="{path([])}"/>'
                     f'{body(level + 1, ["g", "p"], 1)}</x:template>')
    return text + "</x:stylesheet>"


def run(*command):
    return subprocess.run(command, check=True, capture_output=True).stdout


folder, first, count = sys.argv[1:]
os.chdir(folder)
run("qopt-meta", "infer", "shop.xml", "-o", "meta.xml")
changed = 0
for seed in range(int(first), int(first) + int(count)):
    random.seed(seed)
    pathlib.Path("old.xsl").write_text(sheet())
    run("qopt-opt", "-pass=describe-prune", "-always", "-verify-each",
        "-meta=meta.xml", "old.xsl", "-o", "new.xsl")
    changed += len({pathlib.Path(name).read_text()
                    for name in ("old.xsl", "new.xsl")}) - 1
    assert run("xsltproc", "old.xsl", "shop.xml") == run(
        "xsltproc", "new.xsl", "shop.xml"), seed
assert 2 * changed > int(count), changed
