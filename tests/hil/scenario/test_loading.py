import codecs
from pathlib import Path

import pytest

from hil.errors import InputError, InputWarning
from hil.scenario.bundle import bundled
from hil.scenario.loader import check_scenario, load_scenario


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("chaser.thrust=1", "chaser.thrust: unknown key; did you mean thrust_n?"),
        ("chaser.thrust_n='big'", "chaser.thrust_n: must be a valid number"),
        ("chaser.thrust_n=true", "chaser.thrust_n: must be a valid number"),
        ("errors.position_m=nan", "errors.position_m: must be a finite number"),
        ("errors.position_m=-1", "errors.position_m: must be greater"),
        ("chaser.fuel_kg=500", "fuel_kg (500) must be less than mass_kg"),
        ("target={elements={a_km=6000}}", "target.elements.a_km: the orbit is inside the Earth"),
        ("target={elements={a_km=9000, e=0.5}}", "target.elements.a_km: the orbit is inside"),
        ("target={elements={a_km=9000, e=1.5}}", "target.elements.a_km: an ellipse needs"),
        ("chaser.state.r_km=[1,2,3]", "chaser.state.r_km: the orbit is inside"),
        ("target.state.v_km_s=[0,0,0]", "target.state: the orbit is inside"),
        ("target.state.v_km_s=[0,0]", "target.state.v_km_s: must be three numbers"),
        ("target.elements.a_km=7000", "target: give exactly one of"),
        ("step.0.kind=flyb", "step.0.kind: unknown kind 'flyb'; did you mean flyby?"),
        ("step.0.aim=1", "step.0.aim: unknown key; did you mean aim_m?"),
        ("step.0.aim_m=[0,nan,1]", "step.0.aim_m: must be a finite number"),
        ("step.0.period_s=0", "step.0.period_s: must be from"),
        ("step=[{kind='coast'}]", "step.0.duration_s: is required"),
        ("step=[]", "step: List should have at least 1"),
        ("step.1.kind=coast", "step has items 0 to 0"),
        ("format=2", "format: this release reads format 1"),
        ("epoch=soon", "epoch: "),
        ("schedule.rate_hz=5000", "schedule.rate_hz: minor frame 0 is 200 us long"),
        ("name.first=x", "name is a value"),
        ("body=erth", "body: unknown choice 'erth'; did you mean earth?"),
        ("epoch='01/02/2024'", "written like 2024-09-30"),
        ("target.object=ISS", "target.object: picks one object of a file"),
        ("step=[{kind='coast', duration_s=3e7}]", "the limit is 100,000,000"),
        ("step=[{kind='group', repeat=9, step=[{kind='coast', duration_s=3e7}]}]", "add up to"),
        (
            "step=[{kind='group', repeat=999, step=[{kind='group', repeat=999, "
            "step=[{kind='coast', duration_s=1}]}]}]",
            "over 1000 steps",
        ),
        ("seed", "KEY=VALUE"),
    ],
)
def test_a_problem_names_its_key(override, message):
    with pytest.raises(InputError) as error:
        load_scenario("flyby", [override])
    assert message in str(error.value)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace(" = ", "\u00a0=\u00a0").encode(),
        lambda text: (
            text.replace("mass_kg", "Mass_kg").replace('d = "flyby', 'd = "FlyBy').encode()
        ),
    ],
)
def test_files_as_people_save_them(save):
    Path("saved.toml").write_bytes(save(bundled()["flyby"].read_text()))
    assert load_scenario("saved.toml") == load_scenario("flyby")


@pytest.mark.parametrize(
    "epoch", ["2024-274T06:00:00", '"2024-274T06:00:00Z"', "'2024-09-30 08:00:00+02:00'"]
)
def test_a_title_a_code_page_and_other_ways_to_write_a_date(epoch):
    hop = bundled()["hop"].read_text().replace("epoch =", "# epoch =")
    Path("saved.toml").write_bytes(
        f"Café, 20°\nEpoch = {epoch} # UTC\n{hop}Stop = True".encode("cp1252")
    )
    with pytest.warns(InputWarning) as warned:
        saved = load_scenario("saved.toml", ["name=hop"])
    assert saved == load_scenario("hop", ["epoch=2024-09-30T06:00:00"])
    assert "the title 'Café, 20°' is skipped" in str(warned[1].message)


@pytest.mark.parametrize("name", bundled())
def test_a_resolved_scenario_reads_back_the_same(name):
    scenario = load_scenario(name, ["navigation.position_m=3"])
    again = check_scenario(scenario.resolved(), name)
    assert again.resolved() == scenario.resolved()
    assert again.believed_errors() == scenario.errors.model_copy(update={"position_m": 3})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"a = ", "not valid TOML"),
        (b"", "format: is required"),
        (b"#" * 2_000_000, "limit"),
        (b"a." * 400_000 + b"a=1", "nested"),
        (b"a=" + b"[" * 9999, "nested"),
        ("name = \u201ca\u201d".encode(), "curly quotes"),
    ],
    ids=["broken", "empty", "huge", "dotted", "deep", "curly"],
)
def test_an_unusable_file(content, message):
    Path("bad.toml").write_bytes(content)
    with pytest.raises(InputError, match=message):
        load_scenario("bad.toml")
