"""Keys by name, and the layouts."""

import string

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kinekit
from boards import edited
from kinekit.board.reports import ReportReader
from kinekit.project.actions import canonical_action, on_layout, parse_action
from kinekit.project.keyboards import KEYS, USAGES, layouts
from kinekit_fw import protocol
from tools import keyboard_layouts
from tools.xkb import XkbKeyboard


def placed(name, layout):
    return on_layout(parse_action(canonical_action(name)), layout)


@pytest.fixture(scope="module")
def linux():
    try:
        return {name: XkbKeyboard(source.xkb_name) for name, source in keyboard_layouts.SOURCES.items()}
    except OSError as error:
        pytest.skip(str(error))


def test_the_table_is_what_its_generator_writes(linux):
    assert keyboard_layouts.TABLE.read_text(encoding="utf-8") == keyboard_layouts.table()


@pytest.mark.parametrize("layout", layouts())
@given(data=st.data())
def test_a_linux_desktop_reads_back_any_text(linux, layout, data):
    text = data.draw(st.text(sorted(set(layouts()[layout]) - {"\n"}), min_size=1, max_size=80))
    reports = placed(f"type:{text}", layout)[1]
    assert linux[layout].typed((report & 255, report >> 8 & 255) for report in reports) == text


@pytest.mark.parametrize(
    ("layout", "own"),
    [("us", ""), ("uk", "£€"), ("de", "äöüÄÖÜß€éèô"), ("fr", "éèàçùêëîïôûÊ€"), ("es", "áéíóúüñÁÑ¿¡€")],
)
def test_a_layout_has_all_of_ascii_and_its_languages_letters(layout, own):
    assert set(string.printable[:97] + own) <= set(layouts()[layout])


def test_the_characters_keys_are_where_they_were_released():
    released = dict(zip(string.ascii_lowercase + "1234567890", range(0x04, 0x28), strict=True))
    for name, usage in (released | {"-": 0x2D, "=": 0x2E, ",": 0x36, ".": 0x37, "/": 0x38}).items():
        assert placed(f"Ctrl + {name.upper()}", "us") == (protocol.KEY, 1, usage)


def test_every_key_has_a_name():
    of_characters = {usage for layout in layouts().values() for strokes in layout.values() for _, usage in strokes}
    assert set(USAGES) - of_characters - set(KEYS.values()) == {0x66}  # the power key


@pytest.mark.parametrize(
    ("name", "layout", "modifiers", "usage"),
    [
        ("ctrl+z", "de", 1, 0x1C),
        ("ctrl+a", "fr", 1, 0x14),
        ("ctrl+/", "de", 3, 0x24),
        ("ctrl++", "de", 1, 0x30),
        ("ctrl++", "us", 3, 0x2E),
        ("1", "fr", 2, 0x1E),
        ("ctrl+1", "fr", 1, 0x1E),
        ("@", "de", 0x40, 0x14),
        ("Ü", "de", 0, 0x2F),
        (":", "us", 2, 0x33),
        ("alt+:", "fr", 4, 0x37),
        ("ctrl+0x35", "de", 1, 0x35),
        ("alt+shift", "us", 6, 0),
    ],
)
def test_a_key_is_the_one_that_types_its_character(name, layout, modifiers, usage):
    assert placed(name, layout) == (protocol.KEY, modifiers, usage)


def test_an_accent_may_be_written_apart_from_its_letter():
    assert placed("type:e\u0301", "es") == placed("é", "es") == (protocol.TYPE, [protocol.DEAD_KEY | 0x3400, 0x800], 0)


def test_a_replay_names_keys_by_the_layout():
    assert str(ReportReader("a", "de").read(0, protocol.KEY, b"\x41\x1c")).endswith("ctrl, altgr, z")


@pytest.mark.parametrize(
    ("layout", "action", "cause"),
    [
        ("dee", "a", "keyboard_layout.*Did you mean 'de'"),
        ("us", "type:Grüße", "in `type:Grüße`, cannot type 'ü'.* de or fr or es, set controller.keyboard_layout"),
        ("de", "type:日", r"the de layout has no key for it\.$"),
        ("de", "ctrl+^", "takes two keys on the de layout"),
        ("us", "0xe0", "from 0x04 to 0x73"),
        ("us", "ctrl+mute", "`mute` cannot have a modifier"),
        ("us", "ctrl+dragg", "Did you mean 'drag'"),
        ("us", "ctrl+", "unknown action"),
        ("us", "computer:4", "usb, 1, 2 or 3"),
    ],
)
def test_what_cannot_be_pressed_is_refused(glove_project, layout, action, cause):
    lines = f'fist = "{action}"\n[controller]\nkeyboard_layout = "{layout}"'
    with pytest.raises(kinekit.DataError, match=cause):
        kinekit.build(edited(glove_project, '# fist = "click"', lines), "sim-cpython")
