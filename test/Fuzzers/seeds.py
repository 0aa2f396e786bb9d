"""seeds.py TARGET FOLDER: makes a corpus and a dictionary from the tests."""
import hashlib
import pathlib
import re
import sys

SUFFIXES = {
    "odmg": [".oql"],
    "meta": [".xml"],
    "document": [".xml"],
    "skipper": [".xml"],
    "xslt": [".xsl", ".xslt"],
    "schematron": [".sch"],
}
GRAMMARS = {"odmg": ["oql", "geode"]}
QUERIES = {
    "oql": r"(?i)select .* from|^define ",
    "odmg": r"(?i)^(?!#|--).*(items|kinds|gifts|people|list\(|import )",
    "sql": r"^(SELECT|WITH) ",
    "xpath": r"^[\w(]*[/@]",
    "xquery": r"^(declare|for|let|some|every|if|try|map|<r|\(?/)",
    "skipper": r"^<(r\b|!DOCTYPE r).*</r>$",
    "rpq": r"^[\w(]+[.|\[]",
}


def pieces(path):
    """Each file, as split-file and -split-input-file would cut it."""
    parts = re.split(
        r"(?m)^(?:#|//|--)--- (\S+)\n", path.read_text(errors="replace")
    )
    for name, text in zip([path.name, *parts[1::2]], parts[::2]):
        for piece in re.split(r"(?m)^(?://|#|--) -----$", text):
            yield pathlib.Path(name).suffix, re.sub(
                r"(?m)(//|#|--) *(RUN|CHECK|expected-).*$", "", piece
            )


def seeds(target, root):
    for path in [*root.glob("test/**/*"), *root.glob("examples/**/*")]:
        if not path.is_file() or path.suffix in (".py", ".pyc"):
            continue
        for suffix, text in pieces(path):
            if suffix in SUFFIXES.get(target, ["." + target]):
                yield text
            if target in QUERIES:
                lines = [line.split(" => ")[0] for line in text.splitlines()]
                quoted = [
                    found[1]
                    for found in re.findall(
                        r"""-e (['"])(.*?)\1""",
                        path.read_text(errors="replace"),
                    )
                ]
                yield from (
                    line
                    for line in lines + quoted
                    if re.search(QUERIES[target], line)
                )


def main(target, folder):
    root = pathlib.Path(__file__).resolve().parents[2]
    folder.mkdir(parents=True, exist_ok=True)
    words = set()
    for text in seeds(target, root):
        if len(text) < 4096:
            (folder / hashlib.sha1(text.encode()).hexdigest()).write_text(text)
            words.update(
                re.findall(r"[<&!A-Za-z_][\w:'-]{1,20}", text, re.ASCII)
            )
    stems = GRAMMARS.get(target, [target, target + "lexer"])
    words = {
        f" {word} "
        for grammar in root.glob("grammar/*.g4")
        if grammar.stem.lower() in stems
        for word in re.findall(r"'([!#-&(-\[\]-~]+)'", grammar.read_text())
    } or words
    folder.with_suffix(".dict").write_text(
        "".join(f'"{word}"\n' for word in sorted(words)[:2000]) or '" "\n'
    )


if __name__ == "__main__":
    main(sys.argv[1], pathlib.Path(sys.argv[2]))
