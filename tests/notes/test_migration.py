"""The sentences that earlier releases stored become notes, and any other text stays identifying text.

``earlier_sentences.json`` has a sentence of each kind in the words of those releases, with the code and the
fields that it stands for.
"""

import json
import math
from pathlib import Path

import pytest

import graphopt
from graphopt.model.defaults import has_default_probability
from graphopt.notes import data, migration
from graphopt.notes.fields import Style
from graphopt.notes.stored import FREE_TEXT, records_of, restored
from loading import write

EARLIER = json.loads(Path(__file__).with_name("earlier_sentences.json").read_text(encoding="utf-8"))
SAMPLED = (
    "The data is a sample of 12.5% of households, so transmission outside residences is multiplied by 8. "
    "Risks and costs remain those of the sample (--sample-share)."
)


def converted(sentence):
    return restored([sentence], None)[0]


def test_each_earlier_sentence_becomes_its_note_and_hides_whom_it_names():
    notes = [converted(sentence) for sentence, _, _ in EARLIER]

    assert [[note.type.code, note.fields] for note in notes] == [expected for _, *expected in EARLIER]
    assert not [note for note in notes if '"ann"' in note.worded(Style(anonymous=True))]


def test_every_kind_in_the_frozen_record_has_an_example():
    examples = json.dumps(EARLIER)

    assert not [
        each for each in migration._frozen()["sentences"].values() if f'"{each["code"]}"' not in examples
    ]


def test_figures_are_read_as_what_they_stand_for():
    growth = converted(
        "From day 3 to day 17, new cases double every 7 days. At the low end of the 95% interval they halve "
        "every 20 days, and at the high end they double every day."
    )

    assert converted(SAMPLED).fields == {"share": 0.125, "factor": 8}
    assert list(growth.fields.values()) == [3, 17, math.log(2) / 7, -math.log(2) / 20, math.log(2)]


def test_a_template_can_be_reworded(monkeypatch):
    monkeypatch.setattr(data.SAMPLE, "template", "Only $share of the households were asked.")

    assert converted(SAMPLED) == "Only 12.5% of the households were asked."


@pytest.mark.parametrize(
    "text",
    [
        "",
        "Ann is ill.",
        f"{SAMPLED} Ann is ill.",
        f"Ann is ill.\n{SAMPLED}",
        SAMPLED.replace("12.5%", "Ann's"),
        "Where protected is empty (1 row): ask Ann.",
        "Ann is ill. This concerns 2 rows.",
        "Day 0 is 2026-13-45 (--as-of).",
        "At the fast end of the estimate's interval, cases double every 0 days. This population cannot reach "
        "that, so the range ends at the estimate itself.",
        "$text {a:b}",
    ],
)
def test_any_other_text_is_kept_as_it_is_and_may_identify_somebody(text):
    note = converted(text)

    assert (note, note.type, note.worded(Style(anonymous=True))) == (text, FREE_TEXT, "…")


def test_where_there_are_records_an_edited_sentence_is_a_users_text():
    records = records_of([converted(SAMPLED)])

    kept, edited = restored([SAMPLED, SAMPLED.replace("by 8", "by 5550123")], records)

    assert (kept.type, edited.type) == (data.SAMPLE, FREE_TEXT)


@pytest.mark.parametrize(
    "record",
    [
        None,
        "text",
        {"code": "of.a_later_release", "fields": {}},
        {"code": "data.sample", "fields": []},
        {"code": "data.sample", "fields": {"share": "Ann", "factor": 8}},
        {"code": "data.repeats_added", "fields": {"repeats": math.inf}},
    ],
)
def test_a_record_that_cannot_be_read_loses_no_sentence(record):
    sentences = [SAMPLED, "A sentence of a later release."]

    notes = restored(sentences, dict.fromkeys(sentences, record))

    assert (notes, [note.type for note in notes]) == (sentences, [data.SAMPLE, FREE_TEXT])


def test_an_export_of_an_earlier_release_keeps_its_prevalence_and_its_sample(tmp_path):
    assumptions = ["Everyone is infected with probability 0.02 (--prevalence).", SAMPLED]
    manifest = {"format_version": 1, "unit": "$", "days": 1, "assumptions": assumptions, "types": {}}
    files = {
        "graphopt.json": json.dumps(manifest),
        "visits.csv": "person,facility,time\nann,gym,0.5\nbob,gym,0.5\n",
        "people.csv": "id,infection_probability\nann,0.02\nbob,0.5\n",
    }
    folder = write(tmp_path / "export", files)

    assert has_default_probability(graphopt.read(folder)).tolist() == [True, False]
    with pytest.raises(graphopt.InputError, match="already"):
        graphopt.read(folder, sample_share=0.125)
