"""saved.py FOLDER EXAMPLES: a file means the same however it was saved."""
import pathlib
import re
import subprocess
import sys

folder = pathlib.Path(sys.argv[1]) / "a földer with spaces"
folder.mkdir(parents=True, exist_ok=True)
examples = pathlib.Path(sys.argv[2])
SCHEMA = re.sub(r"//.*\n", "", (examples / "cars.odl").read_text())
SCHEMA = SCHEMA.replace("described", "always described")
QUERIES = {
    "oql": "// red parts\n" + (examples / "query1.oql").read_text(),
    "sql": (
        "-- red parts\nselect c.id from part c join prop p on p.part_id ="
        " c.id\njoin prop_type t on t.id = p.meta_id\nwhere t.name = 'color'"
        " and p.value = 'red';\n"
    ),
}
KEYWORDS = (
    r"\b(select|from|as|where|exists|and|join|on|class|table|key|attribute"
    r"|string|relationship|set|via"
    r"|always|described|simulated|by|constraint)\b"
)


def rename(text):
    """Names in other scripts, in the schema and in the query alike."""
    for old, new in (("Part", "Pièce"), ("category", "種類"), ("p", "ё")):
        text = re.sub(rf"\b{old}\b", new, text)
    return text


# How each way of saving changes the text, and its encoding.
FORMS = {
    "mark": (lambda text: "\ufeff" + text, "utf-8"),
    "crlf": (lambda text: text.replace("\n", "\r\n"), "utf-8"),
    "utf-16le": (
        lambda text: "\ufeff" + text.replace("\n", "\r\n"),
        "utf-16-le",
    ),
    "utf-16be": (lambda text: "\ufeff" + text, "utf-16-be"),
    "blank lines": (lambda text: "\n \n" + text + "\n\t\n", "utf-8"),
    "no last newline": (lambda text: text.rstrip("\n"), "utf-8"),
}


def optimize(language, query, schema):
    (folder / "s.odl").write_bytes(schema)
    (folder / f"q.{language}").write_bytes(query)
    return subprocess.run(
        [
            "qopt-opt",
            "-pass=describe-prune",
            "-always",
            f"-schema={folder / 's.odl'}",
            folder / f"q.{language}",
        ],
        capture_output=True,
    )


def expect(name, done, wanted, same=bytes):
    assert done.returncode == 0 and same(done.stdout) == same(wanted), (
        name,
        done,
        wanted,
    )


def expect_error(done, *words):
    assert done.returncode == 1 and all(
        word in done.stderr.decode() for word in words
    ), (words, done)


def shout(text):
    return re.sub(KEYWORDS, lambda word: word[0].upper(), text)


for language, query in QUERIES.items():
    plain = optimize(language, query.encode(), SCHEMA.encode()).stdout.decode()
    assert "car_body" in plain, plain
    for name, (save, encoding) in FORMS.items():
        expect(
            name,
            optimize(language, save(query).encode(encoding), SCHEMA.encode()),
            save(plain).encode(encoding),
        )
        expect(
            name,
            optimize(language, query.encode(), save(SCHEMA).encode(encoding)),
            plain.encode(),
        )
    expect(
        "case",
        optimize(language, shout(query).encode(), shout(SCHEMA).encode()),
        plain.encode(),
        bytes.lower,
    )
    done = optimize(language, rename(query).encode(), rename(SCHEMA).encode())
    expect(
        "names",
        done,
        rename(plain).encode(),
        lambda text: re.sub(rb'[`"]', b"", text),
    )
    latin = query.replace("red parts", "pièces rouges").encode("latin-1")
    expect_error(
        optimize(language, latin, SCHEMA.encode()),
        f"q.{language}:1:6: error",
        "UTF-8",
    )

curly = re.sub('"(color)"', r"“\1”", QUERIES["oql"])
expect_error(
    optimize("oql", curly.encode(), SCHEMA.encode()),
    "q.oql:4:25: error",
    "curly quote",
)
expect_error(
    optimize("oql", b"Part", SCHEMA.replace('"car"', "“car”").encode()),
    "s.odl:",
    "curly quote",
)
curly = optimize(
    "sql",
    QUERIES["sql"].replace("'color'", "‘color’").encode(),
    SCHEMA.encode(),
)
assert "curly quote" in curly.stderr.decode(), curly
