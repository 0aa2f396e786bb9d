"""A plain interpreter of OQL that shares nothing with qopt.

It turns text into closures over an environment, and evaluates by nested loops.
None is nil, and also the third truth value. A collection is a list.
"""
import collections
import operator
import re

TOKEN = re.compile(r"""\s+|/\*.*?\*/|("[^"]*"|\w+'*|[!<>]=|.)""")
TESTS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Thing:
    """An object, or a stored tuple."""

    def __init__(self, key):
        self.key, self.members = key, {}

    def __repr__(self):
        return f"#{self.key}"


def member(value, name):
    if isinstance(value, list):
        result = []
        for item in value:
            found = member(item, name)
            if isinstance(found, list):
                result += found
            elif found is not None or name[0] in "ns":  # Attributes.
                result.append(found)
        return result
    if value is None:
        return [] if name[0] == "r" else None  # Sets.
    if name in value.members:
        return value.members[name]
    return member(value.members["meta"], name)


def both(values):
    values = list(values)
    return False if False in values else None if None in values else True


def negate(value):
    return None if value is None else not value


def either(values):
    return negate(both(map(negate, values)))


def compare(word, left, right):
    return None if left is None or right is None else TESTS[word](left, right)


def items(value):
    """What a variable ranges over."""
    value = value if isinstance(value, list) else [value]
    return [item for item in value if item is not None]


def unique(values):
    return list(dict.fromkeys(values))


class Parser:
    def __init__(self, text):
        self.tokens = [word for word in TOKEN.findall(text) if word] + ["", ""]

    def take(self, *words):
        if tuple(self.tokens[: len(words)]) != words:
            return False
        del self.tokens[: len(words)]
        return True

    def need(self, word):
        assert self.take(word), (word, self.tokens)

    def next(self):
        return self.tokens.pop(0)

    def several(self, parse, separator):
        parts = [parse()]
        while self.take(separator):
            parts.append(parse())
        return parts

    def query(self):
        result = self.intersection()
        while self.tokens[0] in ("union", "except"):
            word = "all" if self.take("union", "all") else self.next()
            result = self.combine(word, result, self.intersection())
        return result

    def intersection(self):
        result = self.term()
        while self.take("intersect"):
            result = self.combine("intersect", result, self.term())
        return result

    @staticmethod
    def combine(word, left, right):
        def run(env):
            first, second = left(env), right(env)
            if word in ("all", "union"):
                return (
                    first + second if word == "all" else unique(first + second)
                )
            return unique(
                x for x in first if (x in second) == (word == "intersect")
            )

        return run

    def remembered(self, parse):
        """Evaluates a part once for each value of its variables."""
        before = list(self.tokens)
        run, known = parse(), {}
        names = set(before[: len(before) - len(self.tokens)])

        def recall(env):
            key = tuple((name, id(env[name])) for name in names if name in env)
            if key not in known:
                known[key] = run(env)
            return known[key]

        return recall

    def term(self):
        return (
            self.remembered(self.select)
            if self.take("select")
            else self.condition()
        )

    def binding(self):
        if self.tokens[1] == "in":
            name = self.next()
            self.need("in")
            return name, self.path()
        source = self.path()
        self.need("as")
        return self.next(), source

    def select(self):
        distinct = self.take("distinct")
        outputs = self.several(self.condition, ",")
        self.need("from")
        bindings = self.several(self.binding, ",")
        test = self.condition() if self.take("where") else lambda env: True
        key = self.condition() if self.take("group", "by") else None

        def run(env):
            rows = [env]
            for name, source in bindings:
                rows = [
                    {**row, name: item}
                    for row in rows
                    for item in items(source(row))
                ]
            rows = [row for row in rows if test(row) is True]
            if key:
                groups = collections.defaultdict(list)
                for row in rows:
                    groups[key(row)].append(row)
                rows = [{**group[0], "*": group} for group in groups.values()]
            values = [tuple(output(row) for output in outputs) for row in rows]
            values = (
                [value[0] for value in values] if len(outputs) == 1 else values
            )
            return unique(values) if distinct else values

        return run

    def condition(self):
        def conjunction():
            parts = self.several(self.negation, "and")
            return (
                parts[0]
                if len(parts) == 1
                else lambda env: both(part(env) for part in parts)
            )

        parts = self.several(conjunction, "or")
        return (
            parts[0]
            if len(parts) == 1
            else lambda env: either(part(env) for part in parts)
        )

    def negation(self):
        if self.take("not"):
            operand = self.negation()
            return lambda env: negate(operand(env))
        quantifier = (
            all
            if self.take("for", "all")
            else any if self.take("exists") else None
        )
        return (
            self.remembered(lambda: self.quantified(quantifier))
            if quantifier
            else self.comparison()
        )

    def quantified(self, quantifier):
        name, source = self.binding()
        test = (
            self.condition()
            if self.take("where") or self.take(":")
            else lambda env: True
        )
        return lambda env: quantifier(
            test({**env, name: item}) is True for item in items(source(env))
        )

    def comparison(self):
        left = self.path()
        if self.tokens[0] in TESTS:
            word, right = self.next(), self.path()
            return lambda env: compare(word, left(env), right(env))
        if self.take("is"):
            flip, wanted = (
                self.take("not"),
                {"nil": None, "true": True}[self.next()],
            )
            return lambda env: (left(env) is wanted) != flip
        sign = (
            negate
            if self.take("not", "in")
            else (lambda x: x) if self.take("in") else None
        )
        if not sign:
            return left
        right = self.path()
        return lambda env: sign(
            either(compare("=", left(env), item) for item in right(env))
        )

    def path(self):
        result = self.primary()
        while self.take("."):
            result = (lambda base, name: lambda env: member(base(env), name))(
                result, self.next()
            )
        return result

    def primary(self):
        if self.take("count", "(", "*", ")"):
            return lambda env: len(env["*"])
        word = self.next()
        if word == "(" or self.take("("):
            parts = self.several(self.query, ",")
            self.need(")")
            return {
                "(": parts[0],
                "count": lambda env: len(parts[0](env)),
                "set": lambda env: [part(env) for part in parts],
            }[word]
        constants = {"true": True, "false": False, "nil": None}
        if word[0] == '"' or word.isdigit() or word in constants:
            value = (
                int(word)
                if word.isdigit()
                else constants.get(word, word[1:-1])
            )
            return lambda env: value
        return lambda env: env[word]


def evaluate(text, extents):
    """The answer to each statement of `text`."""
    parser, env, answers = Parser(text), dict(extents), []
    while parser.tokens[0]:
        if parser.take("define"):
            name = parser.next()
            parser.need("as")
            env[name] = parser.query()(env)
        else:
            answers.append(parser.query()(env))
        assert parser.take(";") or not parser.tokens[0], parser.tokens
    return answers
