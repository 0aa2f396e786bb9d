"""Random schemas with description, instances of them, and queries on them.

A member's first letter tells its type: n and s are attributes, r is a set of
objects or tuples, and f and meta are single objects.
"""
from evaluator import Thing


class Class:
    def __init__(self, name, layer, parent=None):
        self.name, self.layer, self.parent = name, layer, parent
        self.table = name.replace("'", "_").lower()
        self.meta = parent.meta if parent else None
        self.objects, self.header, self.body, self.columns = [], "", [], {}
        # Each way onward: its spelling, and the class that it leads to.
        self.steps = parent.steps if parent else []


class World:
    def __init__(self, dice):
        self.dice, self.classes, self.odl, self.sql = dice, [], [], []
        self.total = dice.random() < 0.65
        self.count = 0
        towers = [
            self.make_tower(name) for name in "ABC"[: dice.randint(1, 3)]
        ]
        for number in range(dice.randint(2, 4)):
            self.relate_towers(
                number, dice.choice(towers), dice.choice(towers)
            )
        for base in [tower[0] for tower in towers if dice.random() < 0.5]:
            self.make_subclass(base)
        for each in self.classes:
            self.odl.append(
                f"class {each.name} {each.header} {{ {' '.join(each.body)} }};"
            )
            self.make_table(
                each.table,
                ["id INTEGER PRIMARY KEY", *each.columns],
                [
                    [o.key, *(read(o) for read in each.columns.values())]
                    for o in each.objects
                ],
            )
        self.extents = {each.name: each.objects for each in self.classes}

    def make_table(self, name, columns, rows):
        self.sql.append(f"CREATE TABLE {name} ({', '.join(columns)});")
        self.sql += [
            f"INSERT INTO {name} VALUES"
            f" ({repr(row)[1:-1].replace('None', 'NULL')});"
            for row in rows
        ]

    def make_thing(self):
        self.count += 1
        return Thing(self.count)

    def make_tower(self, name):
        """A class, its meta-class, and perhaps that one's; from the bottom."""
        tower = []
        for layer in reversed(range(self.dice.choice([2, 2, 3]))):
            made = Class(name + "'" * layer, layer)
            made.header = f"table {made.table} key id"
            made.objects = [
                self.make_thing()
                for _ in range(
                    self.dice.randint(*[(6, 10), (3, 6), (2, 4)][layer])
                )
            ]
            for kind, column, prefix, values in (
                ("long", "INTEGER", "n", [0, 1, 2, 3]),
                ("string", "TEXT", "s", list("abc")),
            ):
                attribute = f"{prefix}{layer}"
                made.body.append(f"attribute {kind} {attribute};")
                made.columns[f"{attribute} {column}"] = (
                    lambda o, a=attribute: o.members[a]
                )
                for each in made.objects:
                    each.members["id"] = each.key
                    each.members[attribute] = (
                        None
                        if self.dice.random() < 0.08
                        else self.dice.choice(values)
                    )
            if tower:
                self.describe(made, tower[0])
            tower.insert(0, made)
            self.classes.append(made)
        return tower

    def describe(self, made, meta):
        made.meta = meta
        made.header += (
            f" {'' if self.total else 'partly'} described by {meta.name} via"
            " meta_id"
        )
        for each in made.objects:
            each.members["meta"] = self.dice.choice(
                meta.objects + [None] * (not self.total)
            )
        column = (
            "meta_id INTEGER"
            f" {f'NOT NULL REFERENCES {meta.table}(id)' if self.total else ''}"
        )
        made.columns[column] = lambda o: (
            o.members["meta"].key
            if o.members["meta"]
            else self.dice.choice([None, 999])
        )

    def make_subclass(self, base):
        made = Class("Sub" + base.name, 0, base)
        made.header = f"extends {base.name} table {made.table}"
        made.objects = [
            each for each in base.objects if self.dice.random() < 0.6
        ]
        self.classes.append(made)

    def relate_towers(self, number, left, right):
        above = None
        for source, target in reversed(list(zip(left, right))):
            above = above if self.dice.random() < 0.9 else None
            pairs = [
                (a, b)
                for a in source.objects
                for b in target.objects
                if not above
                or None in (a.members["meta"], b.members["meta"])
                or (a.members["meta"], b.members["meta"]) in above[1]
            ]
            pairs = [
                pair
                for pair in pairs
                if self.dice.random() < (0.6 if above else 0.3)
            ]
            above = self.relate(
                f"{number}_{source.layer}",
                source,
                target,
                pairs,
                f" simulated by {above[0]}" if above else "",
            )

    def relate(self, suffix, source, target, pairs, simulated):
        """Stores pairs in one of the forms of Definition 2.1."""
        form = self.dice.choice(
            ["pairs", "pairs", "reference", "path", "view"]
        )
        name, table = (
            "f" if form == "reference" else "r"
        ) + suffix, "t" + suffix
        if form == "reference":
            pairs = list(dict(pairs).items())
        for each in source.objects:
            ends = [b for a, b in pairs if a is each]
            each.members[name] = (
                ends if form != "reference" else ends[0] if ends else None
            )
        rows = [[a.key, b.key] for a, b in pairs]
        source.steps.append((name, target))
        if form == "reference":
            source.body.append(
                f"relationship {target.name} {name} via {name}{simulated};"
            )
            source.columns[f"{name} INTEGER"] = (
                lambda o: o.members[name] and o.members[name].key
            )
        elif form == "pairs":
            source.body.append(
                f"relationship set<{target.name}> {name} via {table}(a,"
                f" b){simulated};"
            )
            self.make_table(table, ["a INTEGER", "b INTEGER"], rows + rows[:2])
        elif form == "path":
            source.body.append(
                f"attribute set<struct {{ {target.name} f via b; }}> {name}x"
                f" via {table}(a);"
            )
            source.body.append(
                f"relationship set<{target.name}> {name} ="
                f" {name}x.f{simulated};"
            )
            source.steps.append((name + "x.f", target))
            rows += rows[:2]
            for each in source.objects:
                each.members[name + "x"] = [
                    Thing(b) for a, b in rows if a == each.key
                ]
                for entry in each.members[name + "x"]:
                    entry.members["f"] = next(
                        o for o in target.objects if o.key == entry.key
                    )
            self.make_table(table, ["a INTEGER", "b INTEGER"], rows)
        else:
            self.odl.append(
                f"relation R{suffix} table {table} {{ {source.name} a via a;"
                f" string label; {target.name} b via b; }};"
            )
            self.odl.append(
                f"view {name}({source.name} p, {target.name} q) <-"
                f' R{suffix}(p, "yes", q){simulated};'
            )
            noise = [
                [a.key, self.dice.choice(target.objects).key, "no"]
                for a in source.objects
            ]
            self.make_table(
                table,
                ["a INTEGER", "b INTEGER", "label TEXT"],
                [row + ["yes"] for row in rows] + noise,
            )
        return name, set(pairs)


class Queries:
    """With `described`, only Definition 3.2 and plain selections."""

    def __init__(self, world, described):
        self.world, self.dice, self.described, self.count = (
            world,
            world.dice,
            described,
            0,
        )

    def name(self):
        self.count += 1
        return f"v{self.count}"

    def attribute(self, scope):
        text, of = self.dice.choice(scope[-2:])
        explicit = self.dice.random() < 0.6
        for chance in (0.85, 0.4):
            if of.meta and self.dice.random() < chance:
                text, of = text + ".meta" * explicit, of.meta
        prefix = self.dice.choice("ns")
        return f"{text}.{prefix}{of.layer}", (
            ["0", "1", "2", "3"] if prefix == "n" else ['"a"', '"b"', '"c"']
        )

    def selection(self, scope):
        text, values = self.attribute(scope)
        value, other = self.dice.sample(values, 2)
        return self.dice.choice(
            [f"{text} = {value}"] * 5
            + [
                f"{text} != {value}",
                f"{text} {self.dice.choice(['<', '<=', '>', '>='])} {value}",
                f"{value} < {text}",
                f"{text} in set({value}, {other})",
                f"{text} not in set({value}, {other})",
                f"not {text} {self.dice.choice(['=', '<', '>='])} {value}",
                f"{text} is not nil",
                f"{text} is nil",
            ]
        )

    def path(self, scope):
        text, of = self.dice.choice(scope[-2:])
        if not of.steps:
            return of.name, of
        for _ in range(self.dice.choice([1, 1, 2])):
            if of.steps:
                step, of = self.dice.choice(of.steps)
                text += "." + step
        return text, of

    def join(self, scope):
        text, of = self.path(scope)
        ends = [name for name, other in scope if (other.parent or other) is of]
        if not ends:
            return self.selection(scope)
        end = self.dice.choice(ends)
        if ".r" not in text and "." in text:
            return self.dice.choice(
                [f"{end} = {text}"]
                + [f"{end}.meta = {text}.meta"] * bool(of.meta)
            )
        return f"{end} in {text}"

    def quantifier(self, scope, depth, word):
        (text, of), name = self.path(scope), self.name()
        test = self.condition(scope + [(name, of)], depth - 1)
        return self.dice.choice(
            [
                f"{word} {text} as {name} where {test}",
                f"{word} {name} in {text} : {test}",
            ]
        )

    def membership(self, scope, depth, word):
        name, of = self.dice.choice(scope)
        return f"{name} {word} ({self.query(of, depth - 1)})"

    def factor(self, scope, depth):
        forms = [lambda: self.selection(scope)] * 3 + [
            lambda: self.join(scope)
        ]
        if depth:
            forms += [lambda: self.quantifier(scope, depth, "exists")] * 5 + [
                lambda: (
                    f"({self.condition(scope, depth - 1)}) or"
                    f" ({self.condition(scope, depth - 1)})"
                ),
                lambda: self.membership(scope, depth, "in"),
            ]
        if depth and not self.described:
            forms += [
                lambda: self.quantifier(scope, depth, "for all"),
                lambda: self.quantifier(scope, depth, "not exists"),
                lambda: f"not ({self.condition(scope, depth - 1)})",
                lambda: self.membership(scope, depth, "not in"),
                lambda: (
                    "count("
                    + self.block(self.dice.choice(scope)[1], depth - 1, scope)
                    + ") < 2"
                ),
            ]
        return self.dice.choice(forms)()

    def condition(self, scope, depth):
        first = self.factor(scope, depth)
        return (
            first
            if self.dice.random() < 0.7
            else f"({first}) and ({self.factor(scope, depth)})"
        )

    def block(self, of, depth, outer=(), top=False):
        name = self.name()
        source = (
            f"({self.query(of, depth - 1)})"
            if depth and self.dice.random() < 0.12
            else of.name
        )
        scope, sources, outputs, tail = (
            [*outer, (name, of)],
            [f"{source} as {name}"],
            name,
            "",
        )
        if self.dice.random() < 0.35:
            text, end = self.path(scope)
            scope.append((self.name(), end))
            sources.append(f"{scope[-1][0]} in {text}")
            outputs += f", {scope[-1][0]}" * top
        if top and not self.described and self.dice.random() < 0.3:
            outputs = self.attribute(scope)[0]
            if self.dice.random() < 0.5:
                outputs, tail = outputs + ", count(*)", " group by " + outputs
        return (
            f"select {self.dice.choice(['', '', 'distinct '])}{outputs} from"
            f" {', '.join(sources)} where {self.condition(scope, depth)}{tail}"
        )

    def query(self, of, depth, top=False):
        if self.dice.random() < 0.8:
            return self.block(of, depth, top=top)
        word = self.dice.choice(
            ["union", "intersect"]
            + ["except", "union all"] * (not self.described)
        )
        return f"({self.block(of, depth)}) {word} ({self.block(of, depth)})"

    def statement(self):
        self.count = 0
        of = self.dice.choice(
            [
                each
                for each in self.world.classes
                if each.layer
                <= (not self.described and self.dice.random() < 0.2)
            ]
        )
        if not self.described and self.dice.random() < 0.08:
            return (
                f"define d as {self.query(of, 1)}; select w from d as w where"
                f" {self.condition([('w', of)], 1)}"
                + self.dice.choice(["", " union all d"])
            )
        return self.query(of, 2, top=True)
