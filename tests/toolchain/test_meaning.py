"""The linker keeps a program's meaning, or refuses it with the line."""

import pytest

import kinekit
from toolchain.programs import HEADER, LOG

STAGE = """
class Stage:
    def __init__(self, rig):
        self.kept = {kept}
    def step(self, number):
        return {result}
"""

# A module's definitions, what its stage returns, and what that has to be.
ONCE_MISCOMPILED = {
    "a Final integer": (
        "WIDTH: Final = 5\n@micropython.viper\ndef wrap(x: int) -> int:\n    return x % int(WIDTH)",
        "WIDTH, wrap(13)",
        "(5, 3)",
    ),
    "a Final array": ("STEPS: Final = array('H', (300, 700, 900))", "STEPS[1], len(STEPS)", "(700, 3)"),
    "an override that ends in NotImplementedError": (
        """
class Shape:
    def corners(self, sides): return 0
class Polygon(Shape):
    def corners(self, sides):
        if sides > 2:
            return sides
        raise NotImplementedError""",
        "Polygon().corners(6)",
        "6",
    ),
    "a method that only getattr names": (
        """
class Keys:
    def __init__(self): self._left = 4
    def press_left(self): return getattr(self, '_' + 'left'.lower())
    def press(self, side): return getattr(self, 'press_' + side, int)()""",
        "Keys().press('left')",
        "4",
    ),
    "a second base": (
        """
class Named:
    def __init__(self): self._name = 1
class Resettable:
    def reset(self): self._total = 0
class Sum(Named, Resettable):
    def __init__(self): self._spare, self._total = 7, 8
    def read(self):
        self.reset()
        return self._spare, self._total""",
        "Sum().read()",
        "(7, 0)",
    ),
    "a load before a call without arguments": (
        """
@micropython.viper
def before(words: ptr32, change: object) -> int:
    return words[1] - int(change())
def changed():
    words = array('i', (0, 8))
    def change():
        words[1] = 50
        return 1
    return before(words, change)""",
        "changed()",
        "7",
    ),
    "a buffer that may be None": (
        """
@micropython.viper
def first(count: int, data: object) -> int:
    if not count:
        return 9
    return ptr8(data)[0]""",
        "first(0, None), first(1, b'a')",
        "(9, 97)",
    ),
}
KEPT = {
    "a negative constant": ("LOW = -3", "LOW ** 2, -LOW", "(9, 3)"),
    "a constant that is no integer": ("HALF = 1 / 2\nTINY = 2 ** -1", "HALF, TINY", "(0.5, 0.5)"),
    "an object in a kernel": (
        "BIG = 1 << 29\n@micropython.viper\ndef cube():\n    big = BIG\n    return big * big * big",
        "cube() >> 87",
        "1",
    ),
    "micropython's own functions": ("", "micropython.opt_level()", "0"),
    "a comprehension's first iterable": ("size = (1, 2)", "[size + 1 for size in size]", "[2, 3]"),
    "a default that its parameter hides": ("rate = [6]\ndef get(*, rate=rate): return rate", "get()", "[6]"),
    "a decorator": (
        """
def doubled(function):
    return lambda value: 2 * function(value)
def three(): return 3
@doubled
def plus(value): return value + three()""",
        "plus(1)",
        "8",
    ),
    "a property with a setter": (
        """
class Dial:
    @property
    def turns(self): return self._turns
    @turns.setter
    def turns(self, turns): self._turns = turns + 1
def dialled():
    dial = Dial()
    dial.turns = 4
    return dial.turns""",
        "dialled()",
        "5",
    ),
    "a borrowed method": (
        """
class Lender:
    def put(self): self._x = 1
class Borrower:
    put = Lender.put
    def fill(self):
"""
        + "".join(f"        self._y{number} = 2\n" for number in range(24))
        + "        self.put()\n        return "
        + " + ".join(f"self._y{number}" for number in range(24)),
        "Borrower().fill()",
        "48",
    ),
    "another object called self": (
        """
class Box:
    def __init__(self): self._size = 3
    def sizes(self, others): return [self._size for self in others]
def size_of(self): return self._size""",
        "size_of(Box()), Box().sizes([Box()])",
        "(3, [3])",
    ),
    "a parameter that is nonlocal": (
        "def add(total):\n    def more():\n        nonlocal total\n        total += 1\n    more()\n    return total",
        "add(1)",
        "2",
    ),
    "keywords from a dictionary": (
        "def less(left, right): return left - right",
        "less(**{'right': 1, 'left': 5})",
        "4",
    ),
    "a stream's method": (
        """
import io
class Sink(io.IOBase):
    def write(self, data): LOG.extend(data)""",
        "print(end='a', file=Sink()) or LOG[0]",
        "97",
    ),
}
POINT = """
def origin(): return 10
class Point:
    def __init__(self, x=1): self.x = x + origin()
    def again(self): return self.__init__(5) or self.x
"""
# What a stage keeps as it starts, what it does with that after `shed`, and the result.
AFTER_SHED = {
    "a class": ("Point", "self.kept().x", "11"),
    "an instance's class": ("Point()", "type(self.kept)(2).x", "12"),
    "__class__": ("Point()", "self.kept.__class__(2).x", "12"),
    "a constructor called again": ("Point()", "self.kept.again()", "15"),
    "a part that is found and kept": ("find('kinekit_fw.app.Driver')", "self.kept(3).x", "13"),
    "a part that is made late": ("rig", "self.kept.make('kinekit_fw.app.Stage').kept is self.kept", "True"),
}
# The last line of each is the one to blame.
REFUSED = {
    "a statement at the top": "LOG.append(1)",
    "an effect of loading": "FIRST = note(1)",
    "an effect in a class's body": "class Counted:\n    number = note(1)",
    "an effect in a default": "def get(number=note(1)): pass",
    "an instance at the top": "class Thing: pass\nTHING = Thing()",
    "a decorator that registers": "def listed(f): return LOG.append(f)\n@listed\ndef hook(): pass  # above",
    "another module's changing data": "COUNT = len(LOG)",
    "a second definition": "SIZE = 1\nSIZE = 2",
    "a global that changes": "SIZE = 1\ndef grow():\n    global SIZE",
    "a change to another module": "from kinekit_fw import log\ndef clear():\n    log.LOG = []",
    "a module as a value": "from kinekit_fw import log\ndef get(name):\n    return getattr(log, name)",
    "globals()": "def get(name):\n    return globals()[name]",
    "a class's name": "def name(thing):\n    return type(thing).__name__",
    "another module's global": "def get():\n    return find",
    "a late import": "def get():\n    from kinekit_fw.log import LOG",
    "__import__": "def get():\n    return __import__('kinekit_fw.log')",
    "a star": "from kinekit_fw.log import *",
    "a circle of imports": "from kinekit_fw import app",
    "a class in a function": "def make():\n    class Inner: pass",
    "a member that hides a global": "SIZE = 1\nclass Box:\n    SIZE = SIZE",
    "a table that is written": "T: Final = array('h', (1, 2))\ndef put():\n    T[0] = 3",
    "a table that is handed on": "T: Final = array('h', (1, 2))\ndef get():\n    return T",
    "a kernel that writes one": "T: Final = array('h', (1,))\n@micropython.viper\ndef f(): p = ptr16(T); p[0] = 3",
    "what mpy-cross refuses": "@micropython.viper\ndef run():\n    break",
}


def app(firmware, definitions, result="0", kept="0", script=None):
    source = f"{HEADER}{definitions}\n{STAGE.format(kept=kept, result=result)}"
    return firmware.write(script, log=LOG, app=source)


@pytest.mark.parametrize("form", ONCE_MISCOMPILED)
@pytest.mark.long
def test_the_pico_gives_what_mpy_cross_does(firmware, pico_bench, form):
    definitions, result, expected = ONCE_MISCOMPILED[form]
    app(firmware, definitions, result)
    assert firmware.output(pico=pico_bench).splitlines() == [expected] * 3
    assert firmware.output(stock=True, pico=pico_bench).splitlines() == [expected] * 3


@pytest.mark.parametrize("form", KEPT)
def test_a_meaning_is_kept(firmware, form):
    definitions, result, expected = KEPT[form]
    app(firmware, definitions, result)
    assert firmware.output() == firmware.output(stock=True) == f"{expected}\n" * 3


@pytest.mark.parametrize("form", AFTER_SHED)
def test_what_may_still_be_constructed_is_not_freed(firmware, form):
    kept, result, expected = AFTER_SHED[form]
    driver = "class Driver(Point): pass" * ("Driver" in kept)
    assert (
        app(firmware, f"from kinekit_fw.parts import find\n{POINT}{driver}", result, kept).output()
        == f"{expected}\n" * 3
    )


@pytest.mark.parametrize("form", REFUSED)
def test_a_refusal_has_the_file_and_the_line(firmware, form):
    line = len(f"{HEADER}{REFUSED[form]}".splitlines()) - REFUSED[form].endswith("# above")
    with pytest.raises(kinekit.KinekitError, match=rf"^kinekit_fw/app.py, line {line}: .*--stock"):
        app(firmware, REFUSED[form], "run()" if "def run" in REFUSED[form] else "0").bundle()


def test_a_script_sees_all_of_a_module_that_it_imports(firmware):
    script = "from kinekit_fw import app\ndef update(stage, number): return sorted(dir(app)), app.T[1], app._half(8)"
    app(firmware, "T: Final = array('h', (1, 2))\ndef _half(x): return x // 2", script=script)
    assert firmware.output() == firmware.output(stock=True)
    assert "'note'], 2, 4)" in firmware.output()


def test_a_script_may_look_into_the_apps_objects(firmware):
    script = (
        "def update(stage, number): return sorted(stage.kept.__dict__), getattr(stage.kept, 'ag' + 'ain'.lower())()"
    )
    app(firmware, POINT.replace("self.x", "self._x"), kept="Point()", script=script)
    assert firmware.output().splitlines()[1] == "(['_x'], 15)"


@pytest.mark.parametrize(
    "statement",
    [
        "kinekit_fw.app.SIZE = 2",
        "setattr(kinekit_fw.app, 'SIZE', 2)",
        "kinekit_fw.app.T[0] = 2",
        "from kinekit_fw.app import T as own; alias = own",
        "kinekit_fw.parts.LINKED",
        "__import__('kinekit_fw.parts')",
        "from kinekit_fw import start",
    ],
)
def test_a_script_that_a_linked_app_would_mislead_is_refused(firmware, statement):
    app(firmware, "SIZE = 1\nT: Final = array('h', (1, 2))", script=f"import kinekit_fw.app\n{statement}")
    with pytest.raises(kinekit.KinekitError, match=r"^The script, line 2: "):
        firmware.bundle()
    assert "kinekit_fw/app.mpy" in firmware.bundle(stock=True).files
