"""Every note in the catalogue obeys the same rules, and a note survives being copied and stored."""

import copy
import json
import pickle
import re

import pytest

from graphopt.notes.fields import QUOTED, TEXT, Choice, Style, count_of
from graphopt.notes.note import Nested, NoteType, catalogue, from_record
from graphopt.runtime.options import as_keyword, option, options_in

TYPES = {code: each for code, each in catalogue().items() if not code.startswith(("example.", "test."))}
LATE = NoteType(
    "test.late",
    "$person has $stays after midnight.",
    advice=f"Check {option('timezone')}.",
    person=QUOTED,
    stays=count_of("stay"),
)
IN_FILE = NoteType("test.in_file", "In $file, $fault", file=TEXT, fault=Nested())


def words_of(note_type):
    phrases = (field.phrases.values() for field in note_type.fields.values() if isinstance(field, Choice))
    return " ".join(
        [note_type.template, note_type.advice, *(each for several in phrases for each in several)]
    )


def test_no_note_spells_a_flag_itself():
    assert len(TYPES) > 100
    assert [code for code, each in TYPES.items() if re.search(r"--[a-z]", words_of(each))] == []


def test_every_option_that_a_note_names_is_one_that_users_can_give():
    from graphopt.cli.app import root_command
    from graphopt.runtime.options import as_flag

    root = root_command()
    flags = {flag for name in root.commands for each in root.commands[name].params for flag in each.opts}
    named = {keyword for each in TYPES.values() for keyword in options_in(words_of(each))}

    assert {as_flag(keyword) for keyword in named} - flags == set()


def test_a_users_text_is_never_taken_for_a_field_or_an_option():
    name = f"$stays {option('replace')} --days"

    note = IN_FILE(file=name, fault=LATE(person="ann", stays=1))

    assert note.worded(Style(as_keyword)).endswith(
        ' --days, "ann" has 1 stay after midnight. Check timezone.'
    )
    assert note.startswith("In $stays ")
    assert "--replace" not in note


def test_an_anonymous_note_hides_what_identifies_at_every_depth():
    note = IN_FILE(file="ward7.csv", fault=LATE(person="ann", stays=2))

    assert note.worded(Style(anonymous=True, advice=False)) == "In …, … has 2 stays after midnight."


@pytest.mark.parametrize(
    "copied",
    [
        copy.deepcopy,
        lambda note: pickle.loads(pickle.dumps(note)),
        lambda note: from_record(json.loads(json.dumps(note.to_record()))),
    ],
)
def test_a_copy_keeps_the_type_and_the_fields(copied):
    note = copied(LATE(person="ann", stays=2))

    assert (note.type, note.fields) == (LATE, {"person": "ann", "stays": 2})
    assert json.dumps(note) == '"\\"ann\\" has 2 stays after midnight. Check --timezone."'


def test_a_field_that_is_missing_or_of_another_type_is_refused():
    with pytest.raises(TypeError, match="has the fields"):
        LATE(person="ann")
    with pytest.raises(ValueError, match="many"):
        LATE(person="ann", stays="many")
