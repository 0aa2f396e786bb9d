"""Makes up everyday queries for a document, from its elements and values."""
import pathlib
import random

from lxml import etree


class QueryMaker:
    def __init__(self, document: pathlib.Path, seed: int, as_written: bool):
        self.random = random.Random(seed)
        self.as_written = as_written
        self.prefixes: dict[str, str] = {}
        self.by_path: dict[tuple[str, ...], list["etree._Element"]] = {}
        for element in etree.parse(str(document)).iter("*"):
            path = (element.tag, *(up.tag for up in element.iterancestors()))
            if len(path) > 2:
                self.by_path.setdefault(path, []).append(element)

    def name(self, element: "etree._Element") -> str:
        name = etree.QName(element)
        prefix = element.prefix
        if name.namespace and not self.as_written:
            known = {uri: short for short, uri in self.prefixes.items()}
            prefix = known.get(name.namespace, f"n{len(known)}")
            self.prefixes[prefix] = name.namespace
        return f"{prefix}:{name.localname}" if prefix else str(name.localname)

    def condition(self, element: "etree._Element") -> str:
        """A predicate that holds for the element, or an empty string."""
        facts = [(f"@{name}", value) for name, value in element.items()
                 if "{" not in name]
        for below in list(element.iterdescendants("*"))[:12]:
            start = "" if below.getparent() is element else ".//"
            facts.append((start + self.name(below),
                          None if len(below) else below.text))
        if not facts:
            return ""
        subject, value = self.random.choice(facts)
        if (value and len(value) < 40 and not set(value) & set('"\n\r')
                and self.random.random() < 0.75):
            return f'[{subject}="{value}"]'
        return f"[{subject}]"

    def make(self) -> str:
        pick = self.random.choice
        element = pick(self.by_path[pick(list(self.by_path))])
        above = list(element.iterancestors())
        parent, far = above[0], pick(above[:-1])
        name, test = self.name(element), self.condition(element)
        attribute = "".join([f"/@{key}" for key in element.keys()
                             if "{" not in key][:1])
        query = pick([
            f"//{name}", f"//{name}{attribute}", f"//{name}{test}",
            f"//{name}{test}{attribute}", f"//{self.name(parent)}/{name}",
            f"//{self.name(parent)}{self.condition(parent)}/{name}",
            f"//{self.name(far)}{self.condition(far)}//{name}",
            f"//{self.name(far)}//{name}{test}", f"//*{test}",
            f"//{name}[1]", f"//{name}{test}/..",
            "".join(f"/{self.name(up)}" for up in reversed(above))
            + f"/{name}{pick(['', test])}"])
        return pick(["{}"] * 6 + ["count({})", "string({})"]).format(query)
