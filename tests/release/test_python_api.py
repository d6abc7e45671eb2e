import functools
import inspect
from inspect import Parameter

import pytest

import kinekit
from release.frozen import copy_project, read

API = read("api.toml")
POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
VARIADIC = {Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD}


def classes_with(key):
    return [name for name, members in API["classes"].items() if key in members]


def released_calls():
    yield from API["functions"].items()
    for name, members in API["classes"].items():
        if "constructor" in members:
            yield name, members["constructor"]
        for method, parameters in members.get("class_methods", {}).items():
            yield f"{name}.{method}", parameters
        for method, parameters in members.get("methods", {}).items():
            yield f"{name}.{method}", f"self, {parameters}"


CALLS = dict(released_calls())


def keeps_default(old, new):
    if old is Parameter.empty:
        return True
    if old is ...:
        return new is not Parameter.empty
    if isinstance(old, tuple):  # everything that there is to choose from, which may grow
        return set(old) <= set(new)
    return new == old


def test_every_name_is_still_public():
    assert {*API["functions"], *API["classes"]} - set(kinekit.__all__) == set()


@pytest.mark.parametrize("name", CALLS)
def test_a_call_means_what_it_did(name):
    old = inspect.signature(eval(f"lambda {CALLS[name]}: None")).parameters
    new = inspect.signature(functools.reduce(getattr, name.split("."), kinekit)).parameters
    old_kinds, new_kinds = ({each.kind for each in parameters.values()} for parameters in (old, new))
    assert old_kinds & VARIADIC <= new_kinds

    old_order, new_order = ([key for key in each if each[key].kind in POSITIONAL] for each in (old, new))
    # A new parameter in front of *others would take the first of them.
    assert (new_order if Parameter.VAR_POSITIONAL in old_kinds else new_order[: len(old_order)]) == old_order

    for key in (key for key in old if old[key].kind not in VARIADIC):
        assert new[key].kind in (old[key].kind, Parameter.POSITIONAL_OR_KEYWORD), key
        assert keeps_default(old[key].default, new[key].default), key
    required = {key for key in new if new[key].default is Parameter.empty and new[key].kind not in VARIADIC}
    assert required <= set(old)


@pytest.mark.parametrize("name", classes_with("attributes"))
def test_a_class_keeps_its_attributes(name):
    cls = getattr(kinekit, name)
    fields = {field for base in cls.__mro__ for field in inspect.get_annotations(base)}
    others = {key for key in dir(cls) if not inspect.isfunction(inspect.getattr_static(cls, key, None))}
    assert set(API["classes"][name]["attributes"]) - fields - others == set()


@pytest.mark.parametrize("name", classes_with("bases"))
def test_a_class_or_an_error_keeps_its_bases(name):
    for base in API["classes"][name]["bases"]:
        assert issubclass(getattr(kinekit, name), Exception if base == "Exception" else getattr(kinekit, base))


def test_neither_kind_of_error_catches_the_other():
    assert not issubclass(kinekit.DataError, kinekit.BoardError)
    assert not issubclass(kinekit.BoardError, kinekit.DataError)


@pytest.mark.parametrize("name", classes_with("is_context_manager"))
def test_a_class_still_serves_in_a_with_block(name):
    assert {"__enter__", "__exit__"} <= set(dir(getattr(kinekit, name)))


def test_a_users_own_port_needs_no_new_methods():
    assert kinekit.Port.__abstractmethods__ <= set(API["classes"]["Port"]["abstract"])


def test_a_glove_keeps_the_attributes_that_it_learns_from_the_board(board, tmp_path):
    project = kinekit.load_project(copy_project("glove", tmp_path))
    board.wire(project)
    kinekit.deploy(project, board)
    with kinekit.Glove(board) as glove:
        assert (glove.side, glove.fingers) == ("right", ["thumb", "index", "middle", "ring", "little"])
