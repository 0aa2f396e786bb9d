#!/usr/bin/env python3
"""Prints a made-up car database for cars.odl as SQL: cars.py [CARS [SEED]].

Each car has about 20 parts. SQLite, PostgreSQL and DuckDB all load it.
"""
import random
import sys
from typing import Iterator

TABLES = """
CREATE TABLE part_type (id INTEGER PRIMARY KEY, name TEXT NOT NULL,
  category TEXT);
CREATE TABLE prop_type (id INTEGER PRIMARY KEY, name TEXT NOT NULL);
CREATE TABLE part_type_part (
  parent_id INTEGER NOT NULL REFERENCES part_type(id),
  child_id INTEGER NOT NULL REFERENCES part_type(id),
  PRIMARY KEY (parent_id, child_id));
CREATE TABLE part_type_prop (
  part_type_id INTEGER NOT NULL REFERENCES part_type(id),
  prop_type_id INTEGER NOT NULL REFERENCES prop_type(id),
  PRIMARY KEY (part_type_id, prop_type_id));
CREATE TABLE part (id INTEGER PRIMARY KEY,
  meta_id INTEGER NOT NULL REFERENCES part_type(id), parent_id INTEGER);
CREATE TABLE prop (id INTEGER PRIMARY KEY,
  meta_id INTEGER NOT NULL REFERENCES prop_type(id),
  part_id INTEGER NOT NULL REFERENCES part(id), value TEXT);
"""
INDEXES = """
CREATE INDEX part_meta ON part(meta_id);
CREATE INDEX part_parent ON part(parent_id);
CREATE INDEX prop_meta ON prop(meta_id);
CREATE INDEX prop_part ON prop(part_id);
ANALYZE;
"""
MODELS = 80
# category: (the categories of its parts, its properties); a number is the
# share of the models that have it
CATEGORIES: dict[str, tuple[dict[str, float], dict[str, float]]] = {
    "car": ({"car_body": 1, "engine": 1, "platform": 1, "interior": 1},
            {"vin": 1}),
    "car_body": ({"door": 1, "hood": 1, "roof_rack": 0.1},
                 {"color": 1, "sliding_roof": 0.05}),
    "engine": ({"cylinder_head": 1, "turbo": 0.06, "battery": 0.15},
               {"engine_id": 1, "supplier": 1}),
    "platform": ({"axle": 1, "tow_bar": 0.04}, {"supplier": 1}),
    "interior": ({"seat": 1, "dashboard": 1}, {"trim": 1}),
    "door": ({"lock": 1, "window": 1}, {"supplier": 1}),
    "axle": ({"brake": 1, "wheel": 1}, {"supplier": 1}),
    "seat": ({"belt": 1, "heater": 0.1}, {"trim": 1}),
    "turbo": ({"valve": 1}, {"boost": 1, "supplier": 1}),
    "cylinder_head": ({"valve": 1, "gasket": 1}, {"batch": 1}),
    "battery": ({"cell": 1}, {"capacity": 1, "batch": 1}),
    "brake": ({"pad": 1, "sensor": 0.05}, {"batch": 1}),
    "wheel": ({"tyre": 1, "sensor": 0.05}, {"batch": 1}),
    "sensor": ({}, {"firmware": 1, "supplier": 1}),
}
LEAF: tuple[dict[str, float], dict[str, float]] = (
    {}, {"batch": 1, "supplier": 0.5})
VALUES = {"color": ["red", "blue", "black", "white", "grey"],
          "sliding_roof": ["yes", "no"]}


def statements(cars: int, seed: int) -> Iterator[str]:
    dice = random.Random(seed)
    rows: dict[str, list[tuple[object, ...]]] = {
        table: [] for table in ("part_type", "prop_type", "part_type_part",
                                "part_type_prop", "part", "prop")}
    prop_ids: dict[str, int] = {}
    contents: dict[int, tuple[list[int], list[str]]] = {}

    def add(table: str, *values: object) -> int:
        rows[table].append((len(rows[table]) + 1, *values))
        return len(rows[table])

    def design(model: int, category: str) -> int:
        kind = add("part_type", f"{category}_m{model}", category)
        parts, props = (
            [name for name, share in shares.items() if dice.random() < share]
            for shares in CATEGORIES.get(category, LEAF))
        contents[kind] = [design(model, part) for part in parts], props
        rows["part_type_part"] += [(kind, part) for part in contents[kind][0]]
        for name in props:
            if name not in prop_ids:
                prop_ids[name] = add("prop_type", name)
            rows["part_type_prop"].append((kind, prop_ids[name]))
        return kind

    def build(kind: int, parent: object) -> None:
        part = add("part", kind, parent)
        for name in contents[kind][1]:
            add("prop", prop_ids[name], part, dice.choice(VALUES[name])
                if name in VALUES else f"v{dice.randrange(50)}")
        for child in contents[kind][0]:
            if dice.random() < 0.97:
                build(child, part)

    models = [design(model, "car") for model in range(MODELS)]
    for _ in range(cars):
        build(dice.choice(models), None)
    yield "BEGIN;" + TABLES
    for table, content in rows.items():
        for start in range(0, len(content), 500):
            batch = repr(content[start:start + 500])[1:-1]
            batch = batch.replace("None", "NULL")
            yield f"INSERT INTO {table} VALUES {batch};"
    yield "COMMIT;" + INDEXES


if __name__ == "__main__":
    numbers = [int(word) for word in sys.argv[1:]]
    print(*statements(*numbers, *[20000, 1][len(numbers):]), sep="\n")
