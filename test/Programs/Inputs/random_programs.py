"""Compares random joins, groupings and invariants before and after qopt.

usage: random_programs.py TARGET VERSION FIRST-SEED COUNT

Every other case has a meta-level, which is inferred from its document.
"""
import collections
import pathlib
import random
import subprocess
import sys
from xml.sax.saxutils import quoteattr

from sheet_engines import rewrite, transform

pick = random.choice
REWRITES = {"joins": "now uses the key", "groups": "now tells whether",
            "counts": "counts the", "invariants": "is now computed"}
VALUES = ["1", "2", "01", "x", ""]


def element(name, depth, is_flat):
    attributes = "".join(f' {each}="{pick(VALUES)}"' for each in "kj"
                         if random.random() < 0.75)
    names = (["gb", "aab", "b", ""] if is_flat else ["aabg"] * 3 + [""])[depth]
    children = [element(pick(names), depth + 1, is_flat)
                for _ in range(random.randint(depth < 1, 4) if names else 0)]
    if is_flat and depth == 0 and random.random() < 0.5:
        children = [element("g", 1, True), element("b", 3, True)]
    inside = "".join(children) or pick(VALUES)
    return f"<{name}{attributes}>{inside}</{name}>"


def own():
    return pick(["@k", "@k", "@k", "@j", "b", ".", "b/@k", "string(@k)",
                 "name()", "count(b)", "normalize-space(@j)", "../@k"])


def probe():
    return pick(["$v", "$v", "$p", "current()/@j", "current()/b", "current()",
                 "string(current()/@k)", "$n", "$f", "$all/@j", "$v"])


def condition():
    sides = [own(), probe()]
    random.shuffle(sides)
    equal = " = ".join(sides)
    return pick(["[{}]"] * 5 + [
        "[{}][1]", "[1][{}]", "[@j][{}]", "[{} and b]", "[count(b) and {}]",
        "[{}][last()]", "[@k = $v or @j = $v]", "[b[@k = $v]]", "[not({})]",
        "[{}][@j != $v]", "[{} or b]"]).format(equal)


def start():
    return pick(["//", "//", "/r/g/", "/r//", "//g/", "../", "ancestor::g/",
                 "ancestor::r/g/", "ancestor::r//", "ancestor::*/", ".//", "",
                 "$all/", "$up/", "$up//", "/descendant::", "../../g//b/",
                 "ancestor::g[1]/", "/r/g[1]/", "//g[@k]/", "current()/../"])


def earlier():
    axis = pick(["preceding", "preceding-sibling"] * 2
                + ["following", "following-sibling"])
    value = pick(["@k", "@k", "b", "b/@k", "."])
    return pick([
        f"{value} = {axis}::a/{value}", f"{axis}::a/{value} = {value}",
        f"{axis}::a[{value} = current()/{value}]", f"$v = {axis}::a/@k",
        f"count({axis}::a[@k = $v]) = 0", f"b = {axis}::b", f". = {axis}::a",
        f"{axis}::*[name() = name(current())]",
        f"@k[. = ../{axis}::a/@k]", f"@k[. = {axis}::a/@k]",
        f"b[. = ../{axis}::a/b]", f"b[. = {axis}::a/b]"])


def nodes():
    name = pick("aaab*")
    return pick([
        lambda: start() + name + condition() + pick(["", "", "/b", "/.."]),
        lambda: start() + name + condition(),
        lambda: f"({start()}{name}){condition()}",
        lambda: f"({start()}{name}{condition()})[1]",
        lambda: pick(["$all", "$up", "$near"]) + condition(),
        lambda: f"{start()}a[not({earlier()})]",
        lambda: f"{start()}a[@j = {start()}{name}/@k]",
        lambda: f"{start()}a[count(b) > count({start()}{name})]",
        lambda: start() + name])()


def instruction(depth=0):
    kind = random.randrange(8)
    if kind < 4 or (kind == 7 and depth):
        return (f"<xsl:for-each select={quoteattr(nodes())}>"
                '<xsl:value-of select="concat(name(), count(preceding::*), '
                'count(ancestor::*))"/></xsl:for-each>;')
    if kind == 7:
        loop = pick(["a", "b", "*", "../a", "../*", "$near", "//a", "a[@k]"])
        return (f'<xsl:for-each select="{loop}">'
                + pick(["", "", '<xsl:sort select="@j"/>'])
                + instruction(1) + instruction(1) + "</xsl:for-each>;")
    value = pick([
        f"not({earlier()})", f"not({earlier()})", f"count({nodes()})",
        f"{pick([own(), probe()])} = {start()}a/{pick(['@k', 'b'])}",
        f"count(preceding-sibling::{pick('ab*')}){pick(['', ' + 1'])}",
        "1 + count(preceding-sibling::*[name() = name(current())])"])
    return f"<xsl:value-of select={quoteattr(value)}/>;"


def program():
    return f"""<xsl:variable name="all" select="{pick(['//a', '/r/g'])}"/>
<xsl:template match="/">
<xsl:apply-templates select="{pick(['//a', '//a', '//a | //b', '//*'])}">
<xsl:with-param name="p" select="{pick(["'1'", "1", "//b/@k", "true()"])}"/>
</xsl:apply-templates></xsl:template>
<xsl:template match="{pick(['a', 'a', '*', 'a[not(@k = preceding::a/@k)]'])}">
<xsl:param name="p"/>
<xsl:variable name="v" select="{pick(['@k', '@k', 'b', 'string(@j)'])}"/>
<xsl:variable name="n" select="count(b)"/>
<xsl:variable name="f"><xsl:value-of select="@j"/></xsl:variable>
<xsl:variable name="up" select="{pick(['..', 'ancestor::g', '/r'])}"/>
<xsl:variable name="near" select="../a"/>
{chr(10).join(instruction() for _ in range(4))}
</xsl:template>"""


def main(target, version, first, count):
    seeds = range(int(first), int(first) + int(count))
    fired = collections.Counter()
    for seed in seeds:
        random.seed(seed)
        pathlib.Path(f"{seed}.xml").write_text(
            element("r", 0, random.random() < 0.5))
        passes = pick(["reuse-work", "describe-prune"])
        options = ["-always", f"-pass={passes}"]
        if seed % 2:
            subprocess.run(["qopt-meta", "infer", f"{seed}.xml", "-o",
                            "meta.xml"], check=True, capture_output=True)
            options.append("-meta=meta.xml")
        for remark in rewrite(seed, program(), version, target, options):
            fired.update(name for name, words in REWRITES.items()
                         if words in remark)
    outputs = transform(target, [(f"{seed}{end}", f"{seed}.xml")
                                 for seed in seeds
                                 for end in (".xsl", ".new.xsl")])
    compared = [(seed, before == after) for seed, before, after
                in zip(seeds, outputs[::2], outputs[1::2]) if before]
    print(len(compared), "compared;", dict(sorted(fired.items())))
    differing = [seed for seed, is_same in compared if not is_same]
    assert compared and not differing, differing


main(*sys.argv[1:])
