import functools
import inspect
from inspect import Parameter

import kinekit
from release.frozen import FIRST, for_each_entry, for_each_release

POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
VARIADIC = {Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD}


def for_each_class_with(key):
    return for_each_entry(
        "api.toml", lambda api: {name: members[key] for name, members in api["classes"].items() if key in members}
    )


def calls_in(api):
    yield from api["functions"].items()
    for name, members in api["classes"].items():
        if "constructor" in members:
            yield name, members["constructor"]
        for method, parameters in members.get("class_methods", {}).items():
            yield f"{name}.{method}", parameters
        for method, parameters in members.get("methods", {}).items():
            yield f"{name}.{method}", f"self, {parameters}"


def keeps_default(old, new):
    if old is Parameter.empty:
        return True
    if old is ...:
        return new is not Parameter.empty
    if isinstance(old, tuple):  # everything that there is to choose from, which may grow
        return set(old) <= set(new)
    return new == old


@for_each_release
def test_every_name_is_still_public(release):
    api = release.read("api.toml")
    assert {*api["functions"], *api["classes"]} - set(kinekit.__all__) == set()


@for_each_entry("api.toml", lambda api: dict(calls_in(api)))
def test_a_call_means_what_it_did(release, name, old):
    old = inspect.signature(eval(f"lambda {old}: None")).parameters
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


@for_each_class_with("attributes")
def test_a_class_keeps_its_attributes(release, name, old):
    cls = getattr(kinekit, name)
    fields = {field for base in cls.__mro__ for field in inspect.get_annotations(base)}
    others = {key for key in dir(cls) if not inspect.isfunction(inspect.getattr_static(cls, key, None))}
    assert set(old) - fields - others == set()


@for_each_class_with("bases")
def test_a_class_or_an_error_keeps_its_bases(release, name, old):
    for base in old:
        assert issubclass(getattr(kinekit, name), Exception if base == "Exception" else getattr(kinekit, base))


def test_neither_kind_of_error_catches_the_other():
    assert not issubclass(kinekit.DataError, kinekit.BoardError)
    assert not issubclass(kinekit.BoardError, kinekit.DataError)


@for_each_class_with("is_context_manager")
def test_a_class_still_serves_in_a_with_block(release, name, old):
    assert {"__enter__", "__exit__"} <= set(dir(getattr(kinekit, name)))


@for_each_release
def test_a_users_own_port_needs_no_new_methods(release):
    assert kinekit.Port.__abstractmethods__ <= set(release.read("api.toml")["classes"]["Port"]["abstract"])


def test_a_glove_keeps_the_attributes_that_it_learns_from_the_board(board, tmp_path):
    project = kinekit.load_project(FIRST.copy_project("glove", tmp_path))
    board.wire(project)
    kinekit.deploy(project, board)
    with kinekit.Glove(board) as glove:
        assert (glove.side, glove.fingers) == ("right", ["thumb", "index", "middle", "ring", "little"])
