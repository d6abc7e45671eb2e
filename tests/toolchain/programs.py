"""Random firmware. All of it draws on the same few names, so that they collide and shadow one another."""

import random
from dataclasses import dataclass, field

WORDS = ["gain", "level", "scale", "count", "limit", "offset"]
METHODS = ["tally", "_blend", "on_nod", "weigh"]  # each calls only those before it, so every program ends
ATTRIBUTES = ["_count", "_level", "_sum", "_last", "_gain", "_a0", "total"]

HEADER = """\
from array import array
import micropython
from micropython import const
from kinekit_fw.log import LOG, note
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Final
"""
LOG = """\
LOG = []
def note(value):
    LOG.append(value & 255)
    return value + len(LOG)
"""
REFUSED = [
    "LOG.append(7)",
    "STARTED = note(7)",
    "def bump():\n    global SIZE\n    SIZE = 1",
    "STEPS: Final = array('h', (1, 2))\ndef bump():\n    STEPS[0] = 5",
]


@dataclass
class Names:
    """What an expression can use."""

    numbers: list = field(default_factory=list)
    tables: list = field(default_factory=list)  # of four integers
    buffers: list = field(default_factory=list)  # the same, to be written to
    kernels: list = field(default_factory=list)
    functions: list = field(default_factory=list)  # with their parameters' names
    classes: list = field(default_factory=list)
    methods: list = field(default_factory=list)  # of `self`
    attributes: list = field(default_factory=list)

    def within(self, *local_names, **more):
        """In a scope whose locals hide these names."""
        kept = {
            k: [x for x in v if (x[0] if k == "functions" else x) not in local_names] for k, v in vars(self).items()
        }
        return Names(**kept | {"numbers": [*kept["numbers"], *local_names]} | more)


def indented(lines):
    return [f"    {line}" for line in lines]


class Program:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        # Each of these turns a pass off for the whole app, so most programs have neither.
        self.reflects, self.unpacks = self.chance(0.2), self.chance(0.15)
        self.exports = {}
        self.sources = {"log": LOG} | {name: self.module(name) for name in ("wrist", "arm", "head")}
        if self.chance(0.1):
            self.sources["arm"] += self.pick(REFUSED) + "\n"
        self.script = self.users_script() if self.chance(0.25) else None

    def chance(self, probability):
        return self.random.random() < probability

    def value(self, names, depth=2):
        """An expression that gives an integer, or now and then raises."""
        simple = [str(self.random.randint(-9, 99)), *names.numbers, *[f"self.{each}" for each in names.attributes]]
        if not depth:
            return self.pick(simple)
        word = self.pick(WORDS)

        def inner(scope=names):
            return self.value(scope, depth - 1)

        forms = [
            lambda: f"({inner()} {self.pick('+-^|*')} {inner()})",
            lambda: f"({self.pick(simple)} ** 2 & 63)",
            lambda: f"({inner()} if {inner()} & 1 else {inner()})",
            lambda: f"note({inner()})",
            lambda: f"sum([{inner(names.within(word))} for {word} in range({inner()} & 3)])",
            lambda: f"(lambda {word}={inner()}: {inner(names.within(word))})()",
        ]
        forms += [lambda: f"(99 // ({inner()} & 7))"] * self.chance(0.1)
        forms += [lambda: f"{self.pick(names.tables + names.buffers)}[{inner()} & 3]"] * bool(names.tables)
        forms += [lambda: f"len({self.pick(names.tables)})"] * bool(names.tables)
        forms += [lambda: f"{self.pick(names.kernels)}({inner()} & 255)"] * bool(names.kernels)
        forms += [lambda: self.call(names, inner)] * (2 * bool(names.functions))
        forms += [lambda: self.use(f"{self.pick(names.classes)}({inner()})", METHODS, inner)] * bool(names.classes)
        forms += [lambda: self.use("self", names.methods, inner)] * (2 * bool(names.methods))
        return self.pick(forms)()

    def call(self, names, inner):
        function, (first, second) = self.pick(names.functions)
        forms = [f"{inner()}", f"{inner()}, {inner()}", f"{inner()}, {second}={inner()}"]
        return f"{function}({self.pick(forms + [f'**{{{first!r}: {inner()}}}'] * self.unpacks)})"

    def use(self, owner, methods, inner):
        method, attribute = self.pick(methods), self.pick(ATTRIBUTES)
        forms = [f"{owner}.{method}({inner()})"] * 6 + [f"getattr({owner}, {method!r})({inner()})", f"{owner}.size"]
        forms += [f"getattr({owner}, '_last', 5)", f"hasattr({owner}, 'spare')", f"{owner}.twice({inner()})"]
        if self.reflects:
            forms += [f"getattr({owner}, {method[:2]!r} + {method[2:]!r})({inner()})", f"len({owner}.__dict__)"]
            forms += [f"getattr({owner}, '_' + {attribute[1:]!r}, 3)", f"type({owner})(1).size"]
        return self.pick(forms)

    def body(self, names):
        lines = []
        for _ in range(self.random.randint(1, 2)):
            targets = [f"self.{each}" for each in names.attributes] + [f"{each}[1]" for each in names.buffers]
            value, other, word = self.value(names), self.value(names, 1), self.pick(WORDS)
            forms = [
                [f"{self.pick(targets or ['_'])} = {value} & 255"],
                [f"{self.pick(targets or ['_'])}, {self.pick(targets or ['_'])} = {value} & 255, {other} & 255"],
                [f"if {other} & 1:", f"    note({value})", "else:", "    note(1)"],
                ["try:", f"    note({value} // ({other} & 1))", "except ZeroDivisionError:", "    note(2)"],
                [f"def inner({word}, *, by={other}):", f"    return by + {self.value(names.within(word))}", "inner(3)"],
            ]
            lines += self.pick(forms)
        return indented([*lines, f"return {self.value(names)} & 4095"])

    def function(self, name, names):
        first, second = self.random.sample(WORDS, 2)
        head = f"def {name}({first}, {second}={self.pick(['4', *names.numbers])}):"
        lines = [head, *self.body(names.within(first, second))]
        names.functions.append((name, (first, second)))
        return lines

    def kernel(self, name, names, table):
        lines = ["@micropython.viper", f"def {name}(at: int) -> int:", f"    words = ptr16({table})"]
        lines += [f"    return (words[at & 3] + at * int({self.pick(names.numbers)})) & 4095"]
        names.kernels.append(name)
        return lines

    def members(self, names, module, kind, bases):
        """With more private attributes in all than there are short names, so that some have to share one."""
        own, attributes = f"{module}_{kind}", self.random.sample(ATTRIBUTES, 3)
        others = [base.replace(".", "_") if "." in base else f"{module}_{base}" for base in bases]
        chained = self.pick(["super().__init__(start)"] * 4 + [f"{base}.__init__(self, start)" for base in bases])
        lines = ["def __init__(self, start):", *[f"    {chained}"] * bool(bases), f"    self.fill_{own}(start)"]
        lines += [f"    note(self.sum_{each}())" for each in [*others, own]]
        lines += [f"def sum_{own}(self):", f"    return {' + '.join(f'self._{own}{n}' for n in range(6))}"]
        lines += [f"def fill_{own}(self, start):", *(f"    self.fill_{each}(start + 1)" for each in others)]
        lines += [f"    self._{own}{n} = {self.random.randint(0, 99)}" for n in range(6)]
        lines += [f"    self.{each} = {self.value(names.within('start'), 1)} & 255" for each in attributes]
        if self.chance(0.1):
            attributes.append("_unset")
        for rank, method in enumerate(METHODS):
            if not bases or self.chance(0.5):
                word = self.pick(WORDS)
                body = self.body(names.within(word, attributes=attributes, methods=METHODS[:rank]))
                if self.chance(0.15):
                    body = [f"    if {word} & 15:", *indented(body), "    raise NotImplementedError"]
                lines += [f"def {method}(self, {word}):", *body]
        if not bases:
            lines += [f"STEP = {self.pick(names.numbers)}", "@property", "def size(self):"]
            lines += [f"    return self.{attributes[0]} + self.STEP", "@staticmethod", "def twice(self, step=STEP):"]
            lines += ["    return 2 * self + step"]
        return indented(lines + ["spare = tally"] * (not bases and self.chance(0.5)))

    def stage(self, names):
        """What it keeps from start-up, it uses after `shed`."""
        thing, (function, _) = self.pick(names.classes), self.pick(names.functions)
        kept = [
            (function, "{}(number)"),
            (thing, "{}(number).weigh(2)"),
            (f"{thing}(2)", "{}.on_nod(number)"),
            (f"{thing}(3).weigh", "{}(number)"),
            (f"lambda: {self.value(names)}", "{}()"),
            (f"({self.value(names)} for _ in range(9))", "next({}, 0)"),
            ("self._endless()", "next({}, 0)"),
            (f"{{1: {thing}}}", "{}[1](number).size"),
            (self.value(names), "{}"),
        ]
        chosen = list(zip(ATTRIBUTES, self.random.sample(kept, 3), strict=False))
        lines = ["def __init__(self, rig):", "    self._prepare()", "def _prepare(self):"]
        lines += [f"    self.{attribute} = {value}" for attribute, (value, _) in chosen]
        lines += ["def _endless(self):", "    while True:", f"        yield {self.value(names)}"]
        uses = ", ".join(use.format(f"self.{attribute}") for attribute, (_, use) in chosen)
        lines += ["def step(self, number):", f"    return {uses}, {self.value(names, 1)}, len(LOG), sum(LOG)"]
        return ["class Stage:", *indented(lines)]

    def module(self, name):
        names, lines = Names(), [HEADER]
        for other, exported in self.exports.items():
            lines.append(f"from kinekit_fw import {other}")
            for kind in ("numbers", "tables", "buffers", "kernels", "classes"):
                getattr(names, kind).extend(f"{other}.{each}" for each in getattr(exported, kind))
            for function, parameters in exported.functions[:1]:
                lines.append(f"from kinekit_fw.{other} import {function} as {other}_{function}")
                names.functions.append((f"{other}_{function}", parameters))
        imported = {kind: len(each) for kind, each in vars(names).items()}

        words = self.random.sample(WORDS, 6)
        for constant in ("SIZE", "LIMIT", words[0]):
            number, known = self.random.randint(-20, 20), self.pick(["3", *names.numbers])
            forms = [f" = {number}", f": Final = {number}", f" = {known} * 2 - {number}"]
            lines.append(constant + self.pick(forms + [f" = const({number})"] * constant.isupper()))
            names.numbers.append(constant)
        items = tuple(self.random.randint(0, 3000) for _ in range(4))
        lines += [f"GAINS: Final = array('h', {items})", f"SIZES = {items[::-1]}", f"{words[1]} = array('h', SIZES)"]
        names.tables += ["GAINS", "SIZES"]
        names.buffers.append(words[1])
        lines += self.kernel(words[2], names, self.pick(["GAINS", words[1]]))
        lines += self.function(words[3], names)
        for kind in self.random.sample(["Base", "Mixin", "Filter", "Thing"], 3):
            bases = self.random.sample(names.classes, min(self.random.randint(0, 2), len(names.classes)))
            lines += [f"class {kind}({', '.join(bases)}):", *self.members(names.within(classes=[]), name, kind, bases)]
            names.classes.append(kind)
        lines += self.function(words[4], names)
        self.exports[name] = Names(**{kind: each[imported[kind] :] for kind, each in vars(names).items()})
        return "\n".join([*lines, *self.stage(names)]) + "\n"

    def users_script(self):
        thing = self.pick(self.exports["wrist"].classes)
        return f"""\
import kinekit_fw.wrist
class Own(kinekit_fw.wrist.{thing}):
    def tally(self, number):
        self._sum = number
        return number + kinekit_fw.wrist.GAINS[1]
def update(stage, number):
    return Own(number).weigh(number), hasattr(stage, '_level'), stage.step(number), kinekit_fw.wrist.SIZE
"""
