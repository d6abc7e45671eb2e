"""The firmware's Thumb compiler against mpy-cross's viper, on random kernels. test_apps.py has the real ones."""

import ast
import random

import pytest

from kinekit.errors import BoardError
from kinekit.simulation.workbench import Workbench
from kinekit.toolchain.compiler import compile_module
from kinekit.toolchain.mpy import with_first_functions
from kinekit.toolchain.thumb.kernel import machine_code, opening
from kinekit.toolchain.thumb.lowering import Scope, UnsupportedError

LOCALS = "abcdefg"
TABLE = bytes(range(7, 71))
CONSTANTS = [0, 1, -1, 2, 7, 8, -8, 255, 256, -255, -256, 1023, 65535, 200_000, -(1 << 29), (1 << 30) - 1]
RUN = """
def run(module):
    words, results = array('i', [number * 77_777_777 % 2**31 - 2**30 for number in range(80)]), []
    for a, b in ((0, 1), (-5, 300), (2**31 - 1, -(2**31))):
        results.append(module.kernel(words, a, b, (lambda x, y: x % 1000 + y, words)))
    return results, list(words)
"""


class Writer(random.Random):
    def word(self, depth):
        """Never all constants, which viper would fold into an object."""
        if depth <= 0:
            return self.choice(LOCALS)
        left, luck = self.word(depth - 1), self.random()
        if luck < 0.15:
            return self.choice([f"({left} if {self.test(depth - 2)} else 3)", f"int({self.test(0)})"])
        if luck < 0.3:
            return self.choice([self.place(left), self.place(left), f"ptr8(TABLE)[{left} & 63]"])
        right = self.choice(CONSTANTS) if luck < 0.55 else self.word(depth - self.randint(1, 2))
        return self.choice(
            [
                *(f"({left} {sign} {right})" for sign in "+-*&|^"),
                *(f"({right} {sign} {left})" for sign in "+-*&"),
                *(f"({left} {sign} {by})" for sign in ("<<", ">>") for by in (self.randrange(32), f"({right} & 31)")),
                *(f"(({left} >> 1) {sign} {by})" for sign in ("//", "%") for by in (16, f"(({right} & 255) + 1)")),
            ]
        )

    def place(self, index):
        pointer = self.choice(["words", "words", "ptr16(words)", "ptr8(words)", "ptr32(uint(words) + 8)"])
        return f"{pointer}[{self.choice([f'({index} & 15) + ', 'row + ', ''])}{self.randrange(50)}]"

    def test(self, depth):
        if depth > 0 and self.random() < 0.4:
            return f"({self.choice(['', 'not '])}{self.test(depth - 1)} {self.choice(['and', 'or'])} {self.test(0)})"
        right = self.choice([self.word(depth - 1), self.choice(CONSTANTS)])
        return f"({self.word(depth)} {self.choice(['<', '<=', '==', '!=', '>', '>='])} {right})"

    def block(self, depth, count, may_call):
        return [line for _ in range(count) for line in self.statement(depth, may_call)]

    def statement(self, depth, may_call):
        local, value = self.choice(LOCALS), self.word(self.randint(0, 4))
        if depth and self.random() < 0.35:
            body, other = ([f" {line}" for line in self.block(depth - 1, 4, may_call)] for _ in range(2))
            leap = f" if {self.test(1)}: {self.choice(['break', 'continue'])}"
            limits = self.choice(["3", f"{value} & 3", "4, -1, -2"])
            counter = self.choice([local, f"turn{depth}"])
            loop = [f"for {counter} in range({limits}):", f" {local} += {counter}", *body, leap, *other]
            return self.choice([loop, [f"if {self.test(2)}:", *body, "else:", *other]])
        calls = [f"{local} = {self.place(local)} - int(helper(parts[1], {value}, {local}, parts))"]
        calls += [f"{local} = int(parts[0]({value}, {local} & 9))"]
        plain = [f"{local} = {value}", f"{local} ^= {value}", f"{self.place(local)} = {value}", f"row = {value} & 15"]
        return [self.choice(plain * 2 + calls * may_call)]

    def function(self, name, count):
        lines = [*(f"{local} = a + {n}" for n, local in enumerate(LOCALS[2:])), "row = 1"]
        lines += [*self.block(2, count, name == "kernel"), f"return {' + '.join(LOCALS)}"]
        signature = f"{name}(words: ptr32, a: int, b: int, parts: object) -> int"
        return f"@micropython.viper\ndef {signature}:\n" + "".join(f" {line}\n" for line in lines)


def in_thumb(source):
    kernels = {node.name: node for node in ast.parse(source).body}
    code = machine_code("kernel", Scope(kernels, {"TABLE": TABLE}))
    constants = "".join(f"x = b'{number}'\n" for number in range(len(source) % 70))  # these move the table of routines
    mpy = compile_module("own.py", f"@micropython.viper\ndef kernel(): pass\n{constants}", "armv6m")[1]
    return with_first_functions(mpy, lambda table_number: [opening(table_number) + code])


@pytest.fixture(scope="module")
def arm(on):
    with on("pico2") as board:
        yield Workbench(board)


@pytest.mark.parametrize("seed", range(24))
def test_a_random_kernel_equals_vipers(arm, seed):
    writer = Writer(seed)
    source = writer.function("helper", 3) + writer.function("kernel", 3 + seed // 3)
    arm.reset()
    arm.load({"stock.py": f"TABLE = {TABLE}\n{source}"})
    arm.load_compiled({"own.mpy": in_thumb(source)})
    arm.run(f"import own, stock\n{RUN}")
    assert arm.evaluate("run(own)") == arm.evaluate("run(stock)")


def test_wrong_arguments_raise(arm):
    arm.reset()
    arm.load_compiled({"own.mpy": in_thumb(Writer(0).function("helper", 0).replace("helper", "kernel"))})
    for arguments in ("", "b'', 1, 2, None, 3", "b'', 1, 2, None, extra=3", "None, 1, 2, None"):
        with pytest.raises(BoardError, match="TypeError"):
            arm.run(f"import own\nown.kernel({arguments})")


@pytest.mark.parametrize("line", ["a = int(len(parts))", "parts[0] = a", "a = b or a", "a = int(parts.size)"])
def test_what_needs_more_of_python_is_refused(line):
    with pytest.raises(UnsupportedError):
        in_thumb(f"def kernel(a: int, b: int, parts: object) -> object:\n {line}")
