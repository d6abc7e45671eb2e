"""The Thumb compiler keeps a kernel's meaning, or refuses it with the line. tests/processors has many more kernels."""

import ast
import os
import subprocess
import sys

import pytest

from kinekit.toolchain.linking import kernels
from kinekit.toolchain.linking.modules import PACKAGE, ROOT, Symbol
from kinekit.toolchain.thumb.scope import UnsupportedError
from random_kernels import both_results, in_thumb, random_module

MANY = [f"n{number}" for number in range(20)]
# The kernel's signature and body; a call of it, as `f`; and what that gives.
CASES = {
    "a load comes before a later call": (
        "(p: ptr32, g: object) -> int: return p[0] + int(g())",
        "f(words, store)",
        1,
    ),
    "a load comes before a later subscript": (
        "(p: ptr32, g: object) -> int: return p[0] + int(g[0])",
        "f(words, Storing())",
        1,
    ),
    "an update loads before its right side": (
        "(p: ptr32, g: object): p[0] += int(g()) + 5",
        "f(words, store), words[0]",
        (None, 6),
    ),
    "a store's value comes before its place": (
        "(p: ptr32, g: object): p[1 + int(g())] = p[0]",
        "f(words, store), words[1]",
        (None, 1),
    ),
    "a function is found before its arguments": (
        "(fs: object, g: object) -> int: return int(fs[0](g(fs)))",
        "f([abs], lambda fs: fs.insert(0, None) or -4)",
        4,
    ),
    "pointers may alias": (
        "(p: ptr32, q: ptr8) -> int:\n a = p[0]\n q[0] = 9\n return 10 * a + p[0]",
        "f(words, words)",
        19,
    ),
    "a cast under a condition": (
        "(b: object, has: int) -> int:\n if has: return ptr32(b)[0]\n return -1",
        "f(None, 0), f(words, 1)",
        (-1, 1),
    ),
    "a cast fails after what comes before it": (
        "(p: ptr32, b: object):\n p[0] = 7\n q = ptr8(b)",
        "error_of(f, words, None), words[0]",
        ("TypeError", 7),
    ),
    "a cast sees a buffer that has moved": (
        "(b: object, g: object) -> int:\n p = ptr8(b)\n g(b)\n return ptr8(b)[0]",
        "f(bytearray(1), grow)",
        8,
    ),
    "a buffer is no integer": (
        "(b: object, n: int) -> int: return int(b)",
        "error_of(f, words, 1), error_of(f, 1, words), f(True, 0), f(2**32 + 3, 0)",
        ("TypeError", "TypeError", 1, 3),
    ),
    "an object outlives its last mention": (
        "(make: object, g: object) -> int:\n b = make()\n p = ptr8(uint(ptr8(b)) + 40)\n g()\n return p[0]",
        "f(lambda: bytearray(b'k' * 64), overwrite_garbage)",
        ord("k"),
    ),
    "a chain evaluates its middle once, and stops early": (
        "(g: object) -> bool: return 0 < int(g()) < int(g()) < 2 < int(g())",
        "f(count), count()",
        (False, 3),
    ),
    "and and or give an operand": (
        "(a: int, b: int) -> int: return 10 * (a or b) + (a and b)",
        "f(0, 3), f(2, 3)",
        (30, 23),
    ),
    "a loop's variable keeps its last value": (
        "(n: int) -> int:\n at = -1\n for at in range(n):\n  n = 0\n  at *= 10\n return at",
        "f(3), f(0), f(-2)",
        (20, -1, -1),
    ),
    "a range's end is evaluated before its start": (
        "(g: object) -> int:\n for at in range(int(g()), 10 * int(g())): return at\n return 0",
        "f(count)",
        2,
    ),
    "uint stays unsigned": (
        "(a: uint) -> uint: return -a >> 4 if ~a > a else a",
        "f(1), f(-1)",
        (2**28 - 1, 2**32 - 1),
    ),
    "division rounds down": (
        "(a: int, b: int) -> int: return 1000 * (a // b) + 100 * (a % b) + 10 * (a // 4) + a % 4",
        "f(-7, 2), f(7, -2)",
        (-3919, -4087),
    ),
    "literals are exact, and words wrap": (
        "() -> int: return ((1 << 40) >> 38) + (int(3) << 31 >> 31) + int(0x80000000)",
        "f()",
        3 - 2**31,
    ),
    "a missing result is zero": ("(a: int) -> bool:\n if a: return True", "f(1), f(0)", (True, False)),
    "many arguments": (
        f"({', '.join(f'{each}: int' for each in MANY)}) -> int: return {' ^ '.join(MANY)}",
        "f(*[1 << number for number in range(20)])",
        2**20 - 1,
    ),
    "wrong arguments": (
        "(p: ptr8, a: int): pass",
        "error_of(f, b''), error_of(f, b'', 1, 2), error_of(lambda: f(b'', 1, b=2)), error_of(f, None, 1)",
        ("TypeError",) * 4,
    ),
    "an exception passes through": (
        "(p: ptr32, g: object):\n p[0] = 5\n g(0, 0)\n p[0] = 6",
        "error_of(f, words, divmod), words[0]",
        ("ZeroDivisionError", 5),
    ),
}
HELPERS = """
import gc
def store():
    words[0] = 100
    return 0
class Storing:
    def __getitem__(self, index):
        return store()
def count():
    counted.append(0)
    return len(counted)
def grow(buffer):
    counted.append(bytearray(16))
    buffer.extend(bytes(4000))
    buffer[0] = 8
def overwrite_garbage():
    gc.collect()
    return [bytearray(64) for _ in range(40)]
def error_of(function, *arguments):
    try:
        function(*arguments)
    except Exception as error:
        return type(error).__name__
def run(module):
    global words, counted, f
    results = []
    for number, call in enumerate(CALLS):
        words, counted, f = array('i', [1, 2]), [], getattr(module, 'f%d' % number)
        results.append(call())
    return results
"""


def test_hard_cases_equal_vipers(pico_bench):
    definitions, calls, expected = zip(*CASES.values(), strict=True)
    source = "".join(f"@micropython.viper\ndef f{number}{text}\n" for number, text in enumerate(definitions))
    run = f"{HELPERS}\nCALLS = [{', '.join(f'lambda: ({call})' for call in calls)}]"
    for results in both_results(pico_bench, source, run):
        assert dict(zip(CASES, ast.literal_eval(results), strict=True)) == dict(zip(CASES, expected, strict=True))


def test_what_the_processor_decides_equals_vipers(pico_bench):
    lines = ["a // b", "a % b", "a // 0", "int(5) % 0", "a << 32", "a >> 40", "a << -1", "int(1) << 33"]
    source = "".join(f"@micropython.viper\ndef f{n}(a: int, b: int) -> int: return {x}\n" for n, x in enumerate(lines))
    run = f"def run(m): return [getattr(m, 'f%d' % n)(a, 0) for n in range({len(lines)}) for a in (-9, 9)]"
    own, stock = both_results(pico_bench, source, run)
    assert own == stock


@pytest.mark.long
def test_a_far_table_is_found(pico_bench):
    source = f"_NEAR = {bytes(1500)}\n_FAR = {bytes(2000) + b'k'}\n"
    source += "@micropython.viper\ndef f(at: int) -> int: return ptr8(_NEAR)[at] + ptr8(_FAR)[at + 2000]"
    assert both_results(pico_bench, source, "def run(module): return module.f(0)") == (str(ord("k")),) * 2


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(2, 16))])
def test_a_random_kernel_equals_vipers(pico_bench, seed):
    own, stock = both_results(pico_bench, random_module(seed))
    assert own == stock


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("a = int(len(parts))", "`len` is no local"),
        ("a = int(parts.size)", "more of Python"),
        ("parts[0] = a", "`parts` is object"),
        ("if parts: pass", "truth of `parts`"),
        ("a = other(a) + 1", r"`other\(a\)` is object"),
        ("a = a + 0x80000000", "`2147483648` is object"),
        ("a = uint(a)", "`a` is int, and is given uint"),
        ("a = int(uint(a) < a)", "needs uint"),
        ("a = int(other(a, a))", "takes 1 arguments"),
        ("a = int(_TABLE)", "table cannot be cast"),
        ("ptr8(_TABLE)[a] = 1", "writes to a table"),
        ("kernel(a, parts)", "recursion"),
        ("for at in range(0, 9, a): pass", "step"),
        ("a = (b := 1)", "more of Python"),
    ],
)
def test_what_would_change_its_meaning_is_refused_with_the_line(line, reason):
    source = "_TABLE = b'abc'\n@micropython.viper\ndef other(a: int) -> int: return a\n"
    source += f"@micropython.viper\ndef kernel(a: int, parts: object):\n pass\n {line}\n"
    with pytest.raises(UnsupportedError, match=reason) as refusal:
        in_thumb(source)
    assert (refusal.value.kernel, refusal.value.line - len(source) % 70) == ("kernel", 7)


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("def f(a: int = 1): pass", "no defaults"),
        ("def f(a: bool): pass", "must take integers"),
        ("def f(range: int): pass", "hides a global"),
        ("def f(): ptr8(_B)[0] += 1\n@micropython.viper\ndef g(): f()", "buffer would be copied"),
        ("def f(): ptr8(_B)[0] += 1\ndef g(): return _B[0]", "`_B` is no local"),
    ],
)
def test_a_kernel_is_refused_for_its_signature_or_its_buffer(source, reason):
    with pytest.raises(UnsupportedError, match=reason):
        in_thumb(f"_B = bytearray(4)\n@micropython.viper\n{source}")


def test_the_code_is_the_same_in_every_process():
    """A bundle's version is a hash of its files, and the order of a set differs from process to process."""
    script = "from random_kernels import *; print(in_thumb(random_module(5)).hex())"
    environment = os.environ | {"PYTHONHASHSEED": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
    printed = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, check=True).stdout
    assert printed.decode().strip() == in_thumb(random_module(5)).hex()


def test_no_kernel_of_the_firmware_stays_viper():
    """A method or an inner function would, for only those at a module's top level are compiled."""
    compiled, in_viper = [], []
    for path in (ROOT / PACKAGE).rglob("*.py"):
        module, tree = ".".join(path.relative_to(ROOT).with_suffix("").parts), ast.parse(path.read_bytes())
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef) and "micropython.viper" in map(ast.unparse, node.decorator_list):
                is_compiled = node in tree.body and kernels.thumb_code(Symbol(module, node.name))
                (compiled if is_compiled else in_viper).append(f"{module}.{node.name}")
    assert in_viper == [] and compiled


def test_a_kernel_that_stays_viper_is_reported(monkeypatch, caplog):
    """Here because the buffer of `angle` is taken to be shared."""
    monkeypatch.setattr(kernels, "_has_one_user", lambda symbol: False)
    assert kernels.thumb_code.__wrapped__(Symbol("kinekit_fw.recognition.rule_math", "angle")) == b""
    lines = (ROOT / "kinekit_fw/recognition/rule_math.py").read_text(encoding="utf-8").splitlines()
    line = 1 + next(number for number, text in enumerate(lines) if "ptr32(_VECTORS)" in text)
    assert caplog.messages == [
        f"kinekit_fw/recognition/rule_math.py, line {line}: `_VECTORS` is no local, constant, table or kernel. "
        "So `angle` stays viper, which is slower and larger."
    ]
