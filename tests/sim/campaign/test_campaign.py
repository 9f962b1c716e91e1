"""`pawl faults`, and what it finds on the bundled machines."""

import json
import random
import re
import tomllib
from pathlib import Path

import pytest

from pawl_sim.campaign import Case, cases, run_campaign, run_cases
from pawl_sim.judge.cures import FED_BRAKE, ONLY_BRAKE, WEAK_BRAKE
from pawl_sim.loading import bundled_machines, read_scenario
from pawl_sim.run.simulation import Simulation
from pawl_sim.scenario.injections import INJECTIONS
from rig import MACHINES, SECOND_BRAKE, bundled, variant, with_second_brake

SAFETY_PAGE = Path(__file__).parents[3] / "docs" / "safety.md"


def verdicts(machine, *chosen):
    return [outcome.verdict for outcome in run_cases(machine, chosen)]


def unexplained(outcomes):
    return [it.case.name for it in outcomes if it.verdict in ("hazard", "error")]


@pytest.mark.sampled(4)
@pytest.mark.parametrize("name", bundled_machines())
def test_a_seeded_sample_has_no_unexplained_hazard_and_no_case_without_effect(name):
    machine = bundled(name)
    sample = random.Random(name).sample(cases(machine), 2 if name == "jib" else 4)
    assert unexplained(run_cases(machine, sample)) == []


def test_false_counts_do_not_turn_the_proof_after_a_catch_into_a_lift():
    machine = bundled("bungee")
    (case,) = (it for it in cases(machine) if it.name == "encoder-noise.hoist.cruising-up.empty")
    assert verdicts(machine, case) == ["safe"]


@pytest.mark.slow
@pytest.mark.parametrize("name", bundled_machines())
def test_the_whole_campaign_gives_the_totals_on_the_safety_page(name):
    machine = bundled(name)
    outcomes = list(run_campaign(machine, cases(machine)))
    assert unexplained(outcomes) == []
    unsafe = [it for it in outcomes if it.verdict != "safe"]
    single = sum(not it.case.hidden for it in unsafe)
    page = SAFETY_PAGE.read_text(encoding="utf-8")
    count = len(outcomes)
    safe, double = count - len(unsafe), len(unsafe) - single
    assert f"| {name} | {count} | {safe} | {single} | {double} |" in page


def test_every_fault_that_can_be_injected_is_tried_on_some_machine():
    machines = [*map(bundled, MACHINES), variant("utility", {"pendant": {"stick": "pulse"}})]
    assert {case.fault for machine in machines for case in cases(machine)} >= set(INJECTIONS)


@pytest.mark.parametrize("name", MACHINES)
def test_no_two_cases_share_a_name(name):
    every = cases(bundled(name))
    assert len({case.name for case in every}) == len(every)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("name", SECOND_BRAKE)
def test_a_second_brake_cures_the_loss_of_the_only_brake(name):
    double = [Case("power-loss", "hoist", "cruising down", True, "brake-stuck-open")]
    assert run_cases(bundled(name), double)[0].cures == [ONLY_BRAKE]
    assert verdicts(with_second_brake(name), *double) == ["safe"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ("bungee", "utility"))
def test_with_a_second_brake_no_case_wants_for_a_brake(name):
    machine = with_second_brake(name)
    outcomes = list(run_campaign(machine, cases(machine)))
    assert unexplained(outcomes) == []
    assert [it.case.name for it in outcomes if {ONLY_BRAKE, WEAK_BRAKE} & set(it.cures)] == []


@pytest.mark.sampled(2)
@pytest.mark.parametrize(
    ("name", "case", "without", "cured"),
    [
        ("bungee", ("power-loss", "cruising up"), {}, {"axis.hoist.brake.torque": "45 Nm"}),
        ("utility", ("button-stuck", "cruising up"), {"grip": False}, {}),
        ("utility", ("limit-stuck", "near the top"), {"axis.hoist.travel.final_limits": []}, {}),
    ],
)
def test_the_hardware_that_a_case_asks_for_does_cure_it(name, case, without, cured):
    case = Case(case[0], "hoist", case[1], rated=True)
    assert verdicts(variant(name, without), case) == ["needs-hardware"]
    assert verdicts(variant(name, cured), case) == ["safe"]


def test_a_fault_that_never_takes_effect_is_an_error_and_no_pass():
    assert verdicts(bundled("utility"), Case("engine-stall", "hoist", "at rest", True)) == ["error"]


def test_a_brake_so_generous_that_it_passes_its_test_when_worn_is_still_tried():
    generous = variant("utility", {"axis.hoist.brake.torque": "5 Nm"})
    assert verdicts(generous, Case("brake-worn", "hoist", "cruising down", True)) == ["safe"]


def test_a_fault_that_only_a_check_shows_is_listed_as_latent(pawl):
    ran = pawl("faults", "utility", "--case", "brake-*.stopping.empty", "--json")
    result = json.loads(ran.out)
    (latent,) = result["latent"]
    assert (len(result["cases"]), latent["fault"]) == (3, "brake-worn")
    assert "brake test" in latent["revealed_by"]


@pytest.mark.parametrize(
    ("fault", "way_down"), [("encoder-frozen", "lowered"), ("drive-dead", "by hand")]
)
def test_a_case_ends_with_an_attempt_to_get_the_load_down(fault, way_down):
    (outcome,) = run_cases(bundled("utility"), [Case(fault, "hoist", "cruising up", True)])
    assert outcome.way_down == way_down
    assert ("rescue",) in [event.press for event in outcome.scenario.at]


def test_a_sample_says_that_it_is_one(pawl, tmp_path):
    report, options = tmp_path / "report.html", ("platform", "--sample", 2, "--seed", 7)
    words = f"a random sample of 2 of the {len(cases(bundled('platform')))} cases, seed 7"
    assert words in pawl("faults", *options, "--report", report).out
    assert words in report.read_text(encoding="utf-8")
    assert json.loads(pawl("faults", *options, "--json").out)["coverage"]["kind"] == "sample"


def test_the_command_reports_each_case_worst_first(pawl):
    ran = pawl("faults", "utility", "--case", "*power-loss.*.cruising-down.rated", "--json")
    result = json.loads(ran.out)
    assert (ran.status, result["totals"]["needs-hardware"]) == (1, 2)
    worst, best = result["cases"][0], result["cases"][-1]
    assert worst["name"] == "brake-stuck-open+power-loss.hoist.cruising-down.rated"
    assert "second_brake" in worst["cure"]["hardware"]
    assert worst["distance"] > 1 > best["distance"]


def test_a_saved_case_does_the_same_under_pawl_sim(pawl, tmp_path):
    file = tmp_path / "case.toml"
    name = "encoder-frozen.slew.cruising-up.rated"
    ran = pawl("faults", "jib", "--case", name, "--save", file, "--json")
    (case,) = json.loads(ran.out)["cases"]
    again = json.loads(pawl("sim", "jib", file, "--json").out)
    assert (ran.status, case["caught_by"]) == (0, again["faults"][0]["name"])
    assert again["axes"]["slew"]["peak_speed"] == pytest.approx(case["peak_speed"], rel=0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--case", "gremlins*"), "no such case"),
        (("--save", "case.toml"), "a scenario holds one"),
        (("--search", "5", "--sample", "5"), "Give only one"),
        (("--search", "5", "--case", "sequence-6"), "no such sequence"),
    ],
)
def test_a_wrong_choice_of_cases_is_refused(pawl, options, message):
    ran = pawl("faults", "tow", *options)
    assert (ran.status, message in ran.err) == (2, True)


def test_a_cell_of_the_report_opens_its_case_and_saves_it(pawl, page, tmp_path):
    report = tmp_path / "matrix.html"
    pawl("faults", "tow", "--case", "brake-worn.*.cruising-up.rated", "--report", report)
    page.goto(report.as_uri())
    assert page.locator("#matrix tr").nth(1).locator("th").inner_text() == "brake-worn"
    page.locator("#matrix button").first.click()
    assert re.search("roll-back.*backstop", page.locator("#case").inner_text(), re.DOTALL)
    with page.expect_download() as download:
        page.get_by_text("Save as a scenario").click()
    saved = tomllib.loads(Path(download.value.path()).read_text(encoding="utf-8"))
    result = Simulation(bundled("tow"), read_scenario(saved, bundled("tow"), "")).run()
    assert [hazard.name for hazard in result.hazards] == ["roll-back"]


def test_a_brake_on_the_supply_of_a_dead_motor_is_cured_by_a_coil_of_its_own():
    case = Case("drive-dead", "hoist", "at rest", True)
    sensed = {"axis.hoist.drive.feedback": "current"}
    assert FED_BRAKE in run_cases(variant("garage", sensed), [case])[0].cures
    cured = variant("garage", sensed | {"axis.hoist.brake.kind": "spring"})
    assert verdicts(cured, case) == ["safe"]
