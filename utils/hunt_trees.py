#!/usr/bin/python3
"""Compares qopt.XPath with lxml's on random parsed, built and edited trees.

    PYTHONPATH=python utils/hunt_trees.py [--cases N] [--seed FIRST]

Each case infers a meta-level, saves and loads it, edits and checks trees, and
asks random queries at random elements. It prints the first that differs.
"""
import argparse
import collections
import copy
import functools
import pathlib
import random
import re
import sys
import tempfile
import warnings
from typing import Any, Iterator

from lxml import etree

import qopt

NAMESPACES = {"p": "urn:p", "q": "urn:q"}
NAMES = ["a", "b", "c"]
VALUES = ["1", "2", "x", "", " ", "1 "]
DOCTYPE = ('<!DOCTYPE a [<!ENTITY t "1"><!ENTITY m "<b k=\'2\'>x</b>">'
           '<!ATTLIST b k CDATA "x"><!ATTLIST c l ID #IMPLIED>]>')
XINCLUDE = ('<i:include xmlns:i="http://www.w3.org/2001/XInclude" '
            'href="part.xml"/>')


class Mismatch(Exception):
    pass


class Trees:
    """Makes and edits trees, with few names so that queries match."""

    def __init__(self, dice: random.Random, folder: pathlib.Path) -> None:
        self.dice, self.folder = dice, folder

    def write(self, depth: int, names: list[str], attributes: list[str],
              leaves: list[str]) -> str:
        dice = self.dice
        name = dice.choice(names)
        tag = "".join(f' {each}="{dice.choice(VALUES)}"' if "=" not in each
                      else f" {each}"
                      for each in attributes if dice.random() < 0.25)
        content = "".join(
            self.write(depth - 1, names, attributes, leaves)
            if depth and dice.random() < 0.7 else dice.choice(leaves)
            for _ in range(dice.randrange(4)))
        return f"<{name}{tag}>{content}</{name}>"

    def parse_xml(self) -> Any:
        dice = self.dice
        leaves = [*VALUES, "<!--c-->", "<?i?>", "<![CDATA[2]]>"]
        has_dtd = dice.random() < 0.3
        if has_dtd:
            leaves += ["&t;", "&m;"]
        if dice.random() < 0.1:
            leaves.append(XINCLUDE)
        body = self.write(3, [*NAMES, "p:a", "Ș"],
                          ["k", "l", "p:k", 'xmlns="urn:q"'], leaves)
        parser = etree.XMLParser(
            resolve_entities=dice.random() < 0.5, recover=True,
            strip_cdata=dice.random() < 0.5,
            attribute_defaults=dice.random() < 0.5,
            remove_blank_text=dice.random() < 0.3)
        # Only a parser that recovers lets these two attributes be.
        twins = ' p:k="1" r:k="2"' if dice.random() < 0.05 else ""
        root = etree.XML(
            f'{DOCTYPE * has_dtd}<a xmlns:p="urn:p" xmlns:r="urn:p"{twins}>'
            f"{body}</a>", parser, base_url=str(self.folder / "main.xml"))
        if dice.random() < 0.5:
            root.getroottree().xinclude()
        return root

    def parse_html(self) -> Any:
        page = self.write(
            3, [*NAMES, "p:a", "B"],
            ["k", "l", "id", ":k", "p:k", "@k", "xml:lang", 'xmlns="urn:q"',
             'xmlns:p="urn:p"', 'm="\x02"'],
            [*VALUES, "<!-- - -- -->", "\x01", "\x0c", "&#xFFFE;", "<br>"])
        after = self.dice.choice(["", "", "", "<a>1</a>", "<html><b>", "x"])
        return etree.HTML(f"<html><body>{page}</body></html>{after}".encode())

    def pick_name(self, names: list[str]) -> str:
        return (self.dice.choice(["", "", "", "{urn:p}", "{urn:q}"])
                + self.dice.choice(names))

    def build(self) -> Any:
        root = etree.Element(self.pick_name(["a"]), nsmap=self.dice.choice(
            [None, {None: "urn:q"}, {None: "urn:p"}, {None: ""}, NAMESPACES]))
        for _ in range(self.dice.randrange(12)):
            etree.SubElement(self.pick(root), self.pick_name(NAMES))
            self.edit(root)
        return root

    def make(self) -> Any:
        return self.dice.choice(
            [self.parse_xml, self.parse_xml, self.parse_html, self.build])()

    def pick(self, root: Any) -> Any:
        return self.dice.choice(list(root.iter(etree.Element)))

    def edit(self, root: Any) -> Any:
        """Changes one thing. Returns an element that may now be detached."""
        dice, at = self.dice, self.pick(root)
        kind = dice.randrange(12)
        if kind == 0:
            at.tag = self.pick_name(NAMES)
        elif kind in (1, 2):
            at.set(self.pick_name(["k", "l", "xmlns"]), dice.choice(VALUES))
        elif kind == 3:
            at.attrib.clear()
        elif kind == 4:
            at.text = dice.choice([*VALUES, None])
        elif kind == 5:
            at.tail = dice.choice(VALUES)
        elif kind == 6:
            at.append(dice.choice([etree.Comment("c"), etree.PI("i")]))
        elif kind == 7:
            at.append(etree.XML('<b xmlns:p="urn:p" p:k="1"/>'))
        elif kind == 8:
            return at.makeelement(dice.choice(NAMES), k="1")
        elif at is not root and kind == 9:
            at.addnext(copy.deepcopy(at))
        elif at is not root:
            at.getparent().remove(at)
        return at


class Queries:
    def __init__(self, dice: random.Random) -> None:
        self.dice = dice

    def attribute(self) -> str:
        return "@" + self.dice.choice(["k", "k", "l", "p:k", "*", "xmlns",
                                       "xml:lang"])

    def condition(self, depth: int) -> str:
        dice = self.dice
        subject = dice.choice([self.attribute(), ".", self.step(depth - 1)])
        test = dice.choice([
            subject, f"{subject} = '{dice.choice(VALUES)}'", "1", "last()",
            f"{subject} != '1'", f"count({subject}) = 1", "name() = 'p:a'"])
        return dice.choice([test, test, test, f"not({test})",
                            f"{test} or $v", f"$v and {test}"])

    def step(self, depth: int) -> str:
        dice = self.dice
        axis = dice.choice([""] * 12 + [
            "descendant::", "ancestor::", "parent::", "preceding::",
            "following-sibling::"])
        test = dice.choice([*NAMES, *NAMES, "*", "*", "p:a", "q:a", "q:b",
                            "html", "body", "text()", "node()"])
        has_condition = depth > 0 and dice.random() < 0.4
        return axis + test + (f"[{self.condition(depth)}]"
                              if has_condition else "")

    def make(self) -> str:
        dice = self.dice
        path = dice.choice(["//"] * 6 + ["/", "", ".//", "$n/", "id('1')/"])
        path += self.step(2)
        for _ in range(dice.choice([0, 0, 1, 2])):
            path += dice.choice(["/", "//"]) + self.step(2)
        if dice.random() < 0.2:
            path += "/" + self.attribute()
        return dice.choice([path, path, path, f"count({path})"])


def describe(node: Any) -> object:
    """Tells nodes apart by their identity, and text by its element."""
    if isinstance(node, str):
        return str(node), describe(getattr(node, "getparent")())
    if node is None or node.getparent() is not None:
        return node
    # lxml copies what it finds in another document.
    return etree.tostring(node)


def answer(query: Any, at: Any, variables: dict[str, Any]) -> object:
    try:
        found = query(at, **variables)
    except etree.XPathError as error:
        return type(error)
    return list(map(describe, found)) if isinstance(found, list) else found


def get_facts(meta: qopt.MetaLevel) -> bytes:
    return re.sub(rb' (count|parents|offset|others|documents)="\d+"', b"",
                  meta._content)


def check(meta: qopt.MetaLevel, path: pathlib.Path, tree: Any) -> None:
    """A tree that passes must add no fact to the meta-level at `path`."""
    try:
        meta.check(tree)
    except qopt.CheckError:
        return
    if get_facts(qopt.infer(path, tree)) != get_facts(qopt.infer(path)):
        raise Mismatch(f"the check passes {etree.tostring(tree)!r}")


def make_starts(trees: Trees, meta: qopt.MetaLevel,
                root: Any) -> Iterator[Any]:
    """Elements of a tree that is edited and checked between them."""
    yield root
    # A detached copy, from which `/` leads to the root.
    loose = copy.deepcopy(root)
    root.append(loose)
    root.remove(loose)
    for _ in range(3):
        edited = trees.edit(root)
        trees.edit(loose)
        for tree in (root, loose, edited)[:trees.dice.randint(1, 3)]:
            check(meta, trees.folder / "meta.xml", tree)
        yield trees.dice.choice([edited, loose])
        yield trees.pick(root).getroottree()


def run_case(seed: int, folder: pathlib.Path,
             counts: collections.Counter[str]) -> None:
    dice = random.Random(seed)
    trees, queries = Trees(dice, folder), Queries(dice)
    roots = [trees.make() for _ in range(dice.randint(1, 2))]
    qopt.infer(*roots, values=dice.random() < 0.9).save(folder / "meta.xml")
    meta = qopt.load(folder / "meta.xml")
    meta.check(*roots)
    # The trees are too small for a rewrite to pay.
    setattr(meta, "optimize", functools.partial(meta.optimize, always=True))
    pairs = [(etree.XPath(path, namespaces=NAMESPACES),
              qopt.XPath(path, meta, namespaces=NAMESPACES))
             for path in (queries.make() for _ in range(8))]
    for at in make_starts(trees, meta, roots[0]):
        variables = {"v": dice.choice([True, False, None]),
                     "n": [trees.pick(dice.choice(roots))]}
        if dice.random() < 0.1:
            del variables["v"]
        for theirs, ours in pairs:
            expected = answer(theirs, at, variables)
            got = answer(ours, at, variables)
            counts["queries"] += 1
            counts["rewritten"] += ours._last is not ours._original
            if expected != got:
                raise Mismatch(
                    f"{ours.path} gives {expected}, and "
                    f"{ours.rewritten} gives {got}, at {at} in\n"
                    f"{etree.tostring(roots[0].getroottree())!r}")


def hunt(first: int, cases: int) -> collections.Counter[str]:
    counts: collections.Counter[str] = collections.Counter()
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings():
        warnings.simplefilter("ignore", qopt.NeverMatchesWarning)
        warnings.filterwarnings("error", "left as it is")
        folder = pathlib.Path(name)
        (folder / "part.xml").write_text('<c k="1"><b/></c>')
        for seed in range(first, first + cases):
            try:
                run_case(seed, folder, counts)
            except (Mismatch, qopt.Error, qopt.QoptWarning) as error:
                raise Mismatch(f"seed {seed}: {error}") from error
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    try:
        counts = hunt(arguments.seed, arguments.cases)
    except Mismatch as error:
        sys.exit(str(error))
    print(f"{counts['queries']} answers were lxml's; {counts['rewritten']} "
          "came from a rewrite")


if __name__ == "__main__":
    main()
