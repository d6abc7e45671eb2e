"""Seeded viper kernels, and a way to hold the Thumb compiler's code for them equal to mpy-cross's."""

import random

from kinekit.toolchain.compiler import compile_module
from kinekit.toolchain.thumb.module import compile_with_kernels

LOCALS = "abcdefg"
CONSTANTS = [0, 1, -1, 2, 7, 8, -8, 255, 256, -255, -256, 1023, 65535, 200_000, -(1 << 29), (1 << 30) - 1]
SIGNS = ["<", "<=", "==", "!=", ">", ">="]
HEAD = f"_TABLE = {bytes(range(7, 71))}\n_BUFFER = bytearray(16)\n"
# Each callback changes memory that the kernel reads, and leaves a trace of when it ran. The last call's one raises.
RUN = """
def run(module):
    words, spare = array('i', [number * 77_777_777 % 2**31 - 2**30 for number in range(80)]), bytearray(b'optional')
    trace, results = [], []
    def stir(x=5, y=1):
        if len(trace) == limit:
            raise ValueError
        trace.append(x % 1000)
        for at in range(0, 80, 4):
            words[at] = words[at] >> 1 ^ len(trace)
        return len(trace) + y
    for a, b, maybe in ((0, 1, spare), (-5, 300, None), (2**31 - 1, -(2**31), spare), (3, 2, None)):
        limit = len(trace) + (2 if a == 3 else 200)
        try:
            results.append(module.kernel(words, a, b, (stir, words), maybe, maybe is not None, stir))
        except ValueError:
            results.append('raised')
    return results, trace, list(words), spare
"""


class Writer(random.Random):
    """`function` writes a `leaf` that calls nothing, a `helper` that calls that and Python, or the `kernel`."""

    def word(self, depth):
        """Never all constants, which viper would fold into an object."""
        if depth <= 0:
            return self.choice([*LOCALS * 2, self.place(self.choice(LOCALS)), f"words[{4 * self.randrange(20)}]"])
        left, luck = self.word(depth - 1), self.random()
        if luck < 0.1:
            return self.call(left, depth)
        if luck < 0.25:
            other = self.choice(["3", self.word(0), self.word(depth - 1)])
            choices = [f"({left} if {self.test(depth - 2)} else {other})", f"({other} if {self.test(0)} else {left})"]
            return self.choice(
                [*choices, f"int({self.comparison(0)})", f"({left} {self.choice(['and', 'or'])} {other})"]
            )
        if luck < 0.35:
            tables = [f"ptr8(_TABLE)[{left} & 63]", f"ptr16(_TABLE)[({left} & 15) + 9]"]
            return self.choice(
                [self.place(left), self.place(left), *tables, f"(ptr8(maybe)[{left} & 7] if has else 1)"]
            )
        right = self.choice(CONSTANTS) if luck < 0.6 else self.word(depth - self.randint(1, 2))
        counts = (self.randrange(32), f"({right} & 63)")
        return self.choice(
            [
                *(f"({left} {sign} {right})" for sign in "+-*&|^"),
                *(f"({right} {sign} {left})" for sign in "+-*&"),
                *(f"({left} {sign} {by})" for sign in ("<<", ">>") for by in counts),
                *(f"int(uint({left}) >> {by})" for by in counts),
                *(f"(({left} >> 2) {sign} {by})" for sign in ("//", "%") for by in (16, -7, f"({right} >> 2 | 1)")),
                f"({left} >> {self.randrange(32)} & {(1 << self.randint(1, 30)) - 1})",
                f"({left} << 16 >> 16)",
                f"({self.choice('-~')}{left})",
            ]
        )

    def call(self, argument, depth):
        if self.name == "leaf":
            return argument
        other = self.choice([self.word(depth - 2), 4])
        stirred = f"(words[{4 * self.randrange(20)}] {self.choice('+-^')} int(stir()))"
        calls = ["int(stir())", stirred, f"int(stir({argument}))", f"int(parts[0]({argument}, {other} & 9))"]
        calls += [f"int(leaf({self.choice(['words', 'parts[1]'])}, {argument}, {other}, parts, maybe, has, stir))"]
        calls += [f"int(helper(words, {argument}, {other}, parts, maybe, has, stir))"] * (self.name == "kernel")
        return self.choice(calls)

    def place(self, index):
        pointer = self.choice(["words", "words", "ptr16(words)", "ptr8(words)", "ptr32(uint(words) + 8)"])
        return f"{pointer}[{self.choice([f'({index} & 15) + ', 'row + ', ''])}{self.randrange(50)}]"

    def comparison(self, depth):
        left, right = self.word(depth), self.choice([self.word(depth - 1), 0, self.choice(CONSTANTS)])
        if self.random() < 0.2:
            left, right = f"uint({left})", f"uint({right})"
        return f"({left} {self.choice(SIGNS)} {right})"

    def test(self, depth):
        if depth > 0 and self.random() < 0.4:
            return f"({self.choice(['', 'not '])}{self.test(depth - 1)} {self.choice(['and', 'or'])} {self.test(0)})"
        chain = f"({self.word(0)} {self.choice(SIGNS)} {self.word(depth)} {self.choice(SIGNS)} {self.word(depth)})"
        return self.choice([self.comparison(depth)] * 4 + [chain, self.word(depth)])

    def block(self, depth, count):
        return [line for _ in range(count) for line in self.statement(depth)]

    def statement(self, depth):
        (local, other), value = self.sample(LOCALS, 2), self.word(self.randint(0, 4))
        if depth and self.random() < 0.35:
            body, rest = ([f" {line}" for line in self.block(depth - 1, self.randint(1, 3))] for _ in range(2))
            leap = f" if {self.test(1)}: {self.choice(['break', 'continue', 'break', 'continue', f'return {local}'])}"
            limits = self.choice(["3", f"{value} & 3", "4, -1, -2", f"{self.word(1)} & 1, {value} & 3"])
            counter = self.choice([local, f"turn{depth}"])
            loop = [f"for {counter} in range({limits}):", f" {other} += {counter}", *body, leap, *rest]
            wait = [f"left{depth} = {value} & 3", f"while left{depth} and {self.test(1)}:", f" left{depth} -= 1"]
            if self.random() < 0.5:
                wait[1:2] = ["while True:", f" if not left{depth}: break"]
            fork = [f"if {self.choice([self.test(2)] * 9 + ['False'])}:", *body, "else:", *rest]
            return self.choice([loop, [*wait, *body, leap, *rest], fork])
        loads = [f"{each} = walker[{number}]" for number, each in enumerate(self.sample(LOCALS, self.randint(1, 3)))]
        choices = [
            *[[f"{local} = {value}"], [f"{local} ^= {value}"], [f"{self.place(local)} = {value}"]] * 2,
            [f"{self.place(self.word(1))} {self.choice('+-|')}= {value}"],
            [f"row = {value} & 15"],
            [f"{local}, {other} = {other}, {value}"],
            [f"{local} = {self.place(local)} = {other} = {value}"],
            ["if has:", f" ptr8(maybe)[{local} & 7] = {value}"],
            ["walker = words", *[*loads, f"walker = ptr32(uint(walker) + {4 * self.randint(1, 4)})"] * 2],
            [f"ptr32(_BUFFER)[{local} & 3] += {value}", f"{other} = ptr32(_BUFFER)[1]"] * (self.name == "kernel"),
        ]
        return self.choice(choices) or ["pass"]

    def function(self, name, count):
        self.name = name
        lines = [*(f"{local} = a + {n}" for n, local in enumerate(LOCALS[2:])), "row = 1"]
        # A short function that returns few of its locals has registers to spare, and a long one has not.
        lines += [*self.block(2, count), f"return {' + '.join(self.sample(LOCALS, self.choice([1, 7])))}"]
        signature = f"{name}(words: ptr32, a: int, b: int, parts: object, maybe: object, has: int, stir: object) -> int"
        return f"@micropython.viper\ndef {signature}:\n" + "".join(f" {line}\n" for line in lines)


def random_module(seed):
    writer = Writer(seed)
    counts = {"leaf": writer.randint(1, 4), "helper": writer.randint(1, 3), "kernel": writer.randint(1, 8)}
    return HEAD + "".join(writer.function(name, count) for name, count in counts.items())


def in_thumb(source):
    constants = "".join(f"x = b'{number}'\n" for number in range(len(source) % 70))  # these move the table of routines
    return compile_with_kernels(constants + source, lambda rest: compile_module("own.py", rest, "armv6m")[1])


def both_results(bench, source, run=RUN):
    """Of `run(module)`: with the compiler's code, and with mpy-cross's."""
    bench.reset()
    bench.load({"stock.py": source, "runner.py": f"from array import array\n{run}"})
    bench.load_compiled({"own.mpy": in_thumb(source)})
    bench.run("import own, stock\nfrom runner import run")
    return bench.evaluate("repr(run(own))"), bench.evaluate("repr(run(stock))")
