import pytest

import graphopt
from loading import column, hours, read_text, refusal, write


def plans(*people, root="population"):
    return (
        f'<?xml version="1.0"?>\n<!DOCTYPE {root} SYSTEM "no-such.dtd">\n<{root}>\n{"".join(people)}</{root}>'
    )


ANN = """<person id="ann">
  <attributes><attribute name="age" class="java.lang.Integer">19</attribute></attributes>
  <plan selected="no"><activity type="home" facility="elsewhere"/></plan>
  <plan selected="yes">
    <attributes><attribute name="age" class="java.lang.Integer">3</attribute></attributes>
    <activity type="home_43200" facility="flat" end_time="08:00:00"/>
    <leg mode="walk"/><activity type="pt interaction" link="1" max_dur="00:00:00"/><leg mode="pt"/>
    <activity type="work" link="7" start_time="09:00:00" end_time="25:00:00"/>
    <leg mode="car"/><activity type="home_43200" facility="flat" start_time="25:30:00"/>
  </plan>
</person>"""


def events(*rows):
    lines = (
        f'<event time="{3600 * at}" type="{kind}" person="{who}" link="{link}" actType="{link}"/>\n'
        for at, kind, who, link in rows
    )
    return f'<events version="1.0">\n{"".join(lines)}</events>'


def test_the_selected_plan_with_open_ends_and_times_past_midnight():
    data = read_text(plans(ANN), "plans.xml")
    assert hours(data) == {("ann", "flat"): 8, ("ann", "7"): 15}
    assert column(data.facilities, "category") == {"flat": "home", "7": "work"}
    assert column(data.people, "age") == {"ann": 19}
    assert data.skipped["changes of vehicle"] == 1


def test_version_4_with_durations_and_no_starts():
    # Home until 6, half an hour's travel, 8 hours of work, and home again from 14:30.
    person = """<person id="1" age="40"><plan>
      <act type="h" x="0" y="5" end_time="06:00"/><leg mode="car" trav_time="00:30:00"/>
      <act type="w" link="20" dur="08:00"/><leg mode="car"/><act type="h" x="0" y="5"/>
    </plan></person><person id="2"/>"""
    data = read_text(plans(person, root="plans"), "plans.xml")
    assert hours(data) == {("1", "0 5"): 6 + 9.5, ("1", "20"): 8}
    assert data.people["id"].tolist() == ["1", "2"]
    assert column(data.facilities, "protected") == {"0 5": True, "20": False}


def test_a_link_is_not_confused_with_a_facility_of_the_same_id():
    data = read_text(plans(ANN.replace('"flat"', '"7"')), "plans.xml")
    assert hours(data) == {("ann", "7"): 8, ("ann", "link 7"): 15}


def test_events():
    text = events(
        (7, "actend", "ann", "home"),
        (7, "departure", "ann", "home"),
        (7.5, "actstart", "ann", "pt interaction"),
        (7.5, "actend", "ann", "pt interaction"),
        (8, "actstart", "ann", "work"),
        (16, "actend", "ann", "work"),
        (17, "actstart", "ann", "home"),
        (23, "actstart", "bob", "bar"),
        (26, "actend", "bob", "bar"),
    )
    data = read_text(text, "events.xml")
    assert hours(data) == {("ann", "home"): 7 + 7, ("ann", "work"): 8, ("bob", "bar"): 1}
    assert data.skipped == {"events of other types": 1, "changes of vehicle": 1}


def test_a_runs_output_folder_gives_its_final_plans(tmp_path):
    other = plans(ANN.replace('"ann"', '"bob"'))
    files = {
        "output_plans.xml": plans(ANN),
        "output_experienced_plans.xml": other,
        "ITERS/it.0/0.plans.xml": other,
    }
    write(
        tmp_path,
        {**files, "output_events.xml": events(), "output_config.xml": "<?xml version='1.0'?><config/>"},
    )
    assert graphopt.read(tmp_path).people["id"].tolist() == ["ann"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (plans(ANN.replace("09:00:00", "9 am")), 'line 11: start_time is "9 am"'),
        (plans(ANN, ANN), "repeats the id"),
        (plans(ANN)[:-30], "cut short"),
        (plans(), "has no stays"),
        (plans("<a>" * 100), "nested more than 64 deep"),
        ('<!DOCTYPE population [<!ENTITY a "aaaa">]><population>&a;</population>', "an entity is declared"),
        (events((8, "actstart", "ann", "work"), (7, "actend", "ann", "work")), "go back in time"),
    ],
)
def test_bad_documents(text, cause):
    assert cause in refusal(text, "plans.xml")
