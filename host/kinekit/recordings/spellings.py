"""Labels and people's names that differ only in case, Unicode form or surrounding space."""

import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from kinekit.recordings.dataset import Session
from kinekit.recordings.labels import NONE, folded, runs
from kinekit.words import as_argument

_LONE_LETTER = re.compile(r"(?<![^\W\d_])[^\W\d_](?![^\W\d_])")

_log = logging.getLogger(__name__)


def with_one_spelling(
    sessions: Sequence[Session], label_column: str, bound: Collection[str] = (), wanted: Collection[str] = ()
) -> list[Session]:
    """And say so. `bound` are the labels that a project uses, and `wanted` those of --labels."""
    columns = [recording.texts.get(label_column, np.empty(0, object)) for _, recording in sessions]
    takes = [column[run.start] for column in columns if len(column) for run in runs(column)]
    spellings, people = label_spellings(takes, bound, wanted), _people_spellings(person for person, _ in sessions)
    _tell_of(spellings)
    changes = {label: new for label, new in spellings.items() if new != label}
    respelled = []
    for (person, recording), column in zip(sessions, columns, strict=True):
        if changes and not changes.keys().isdisjoint(column):
            labels = np.array([changes.get(label, label) for label in column], object)
            recording = replace(recording, texts=recording.texts | {label_column: labels})
        respelled.append(Session(people.get(person, person), recording))
    return respelled


def label_spellings(takes: Iterable[str], bound: Collection[str] = (), wanted: Collection[str] = ()) -> dict[str, str]:
    """What each take's label is taken as: the spelling that is bound, or else wanted, or else commonest.

    Two that are both bound, or both wanted, are meant to differ.
    """
    spellings: dict[str, str] = {}
    for alike in _alike(takes):
        own_bound, own_wanted = ([each for each in alike if each in named] for named in (bound, wanted))
        if folded(alike[0]) == NONE:
            spellings |= {each: each if each in bound else NONE for each in alike}
        elif len(own_bound) > 1 or len(own_wanted) > 1 or _differ_as_letters(alike):
            spellings |= {each: each for each in alike}
        else:
            spellings |= dict.fromkeys(alike, (own_bound or own_wanted or alike)[0])
    return spellings


def _differ_as_letters(alike: list[str]) -> bool:
    """As `a` and `A` do, or `letter_a` and `letter_A`, which are written with different movements."""
    tidy = {unicodedata.normalize("NFC", each.strip()) for each in alike}
    return len(tidy) == len(alike) and len({_LONE_LETTER.sub("", each) for each in tidy}) == 1


def _tell_of(spellings: dict[str, str]) -> None:
    if nones := [label for label, new in spellings.items() if new == NONE != label]:
        _log.warning("What is labelled %s is taken as %r, which is to be ignored.", _listed(nones), NONE)
    several = [alike for alike in _alike(spellings) if len(alike) > 1 and folded(alike[0]) not in ("", NONE)]
    apart = [alike for alike in several if spellings[alike[0]] != spellings[alike[1]]]
    for alike in (alike for alike in several if alike not in apart):
        _log.warning(
            "The labels %s are taken as one, %r. To keep them apart, use `--labels %s`.",
            *(_listed(alike), spellings[alike[0]], as_argument(",".join(sorted({*spellings.values(), *alike} - {""})))),
        )
    if apart:
        _log.warning(
            "The labels %s%s differ only in case, and are kept apart. If they are one, relabel their takes.",
            *(_listed(apart[0]), f" (and {len(apart) - 1} more such pairs)" * (len(apart) > 1)),
        )


def _people_spellings(files: Iterable[str]) -> dict[str, str]:
    """On Windows and macOS such folders would be one."""
    changes: dict[str, str] = {}
    for alike in (alike for alike in _alike(files) if len(alike) > 1):
        changes |= dict.fromkeys(alike, alike[0])
        _log.warning("The folders %s are taken as one person. If they are not, rename one.", _listed(alike))
    return changes


def _alike(names: Iterable[str]) -> list[list[str]]:
    """The spellings of each name, the commonest first."""
    groups: dict[str, list[str]] = {}
    for name, _ in Counter(iter(names)).most_common():
        groups.setdefault(folded(name), []).append(name)
    return list(groups.values())


def _listed(names: Iterable[str]) -> str:
    return " and ".join(map(repr, names))
