"""Ways in which winches and cranes have hurt or stranded people, each with its right result."""

from pathlib import Path

import pytest

from pawl.control import frame
from pawl_sim.loading import load_machine, load_scenario
from pawl_sim.run.simulation import Simulation
from rig import Rig, variant

FILES = Path(__file__).with_name("field_cases")
WINCH_500 = str(FILES / "winch500.machine.toml")


def samples(trace, column, since, until=1e9):
    pairs = zip(trace["time"], trace[column], strict=True)
    return [value for time, value in pairs if since <= time <= until]


def descent(since, until=1e9):
    """How far the drum went down from its highest point."""

    def measure(trace):
        drum = samples(trace, "hoist.drive_position", since, until)
        return max(drum) - min(drum[drum.index(max(drum)) :])

    return measure


def greatest(column, since=0):
    return lambda trace: max(map(abs, samples(trace, column, since)))


# The scenario: its machine, what is measured, and the least and greatest right value in SI.
CASES = {
    "open-brake-after-stop": ("bungee", descent(4), 0, 1),
    "rescue-drive-dies": ("bungee", descent(12), 0, 1.5),
    "failed-test-then-reset": ("bungee", greatest("hoist.drive_position"), 99, 100.3),
    "rescue-after-reset": ("bungee", descent(11), 1.5, 2.5),
    "rescue-light-load": (WINCH_500, descent(4), 0.08, 0.23),
    "false-home": ("bungee", greatest("hoist.speed"), 0.1, 0.4),
    "taps": ("bungee", greatest("hoist.speed"), 0.01, 0.5),
    "snatch": ("bungee", greatest("hoist.force", 9), 800, 2000),
    "ledge": ("bungee", descent(4, 5.5), 0, 0.35),
    "landing-before-homing": ("bungee", descent(0), 0.9, 1.5),
    "overloaded-boom": ("jib", greatest("reach.position"), 0.48, 0.52),
    "encoder-frozen-rising": ("bungee", descent(6), 0, 0.05),
}


def play(name, machine):
    machine = load_machine(machine)
    return Simulation(machine, load_scenario(str(FILES / f"{name}.toml"), machine)).run()


@pytest.mark.parametrize("name", CASES)
def test_the_case_has_its_right_value_and_no_hazard_that_firmware_could_prevent(name):
    machine, measure, least, most = CASES[name]
    result = play(name, machine)
    assert least <= measure(result.trace) <= most
    assert [it.name for it in result.hazards if not it.cure] == []


def test_an_emergency_stop_keeps_its_name_though_the_load_drags_the_brake():
    result = play("stop-keeps-its-name", "bungee")
    assert [fault.name for _, fault, _ in result.faults] == ["emergency-stop"]
    assert result.trace["fault"][-1] == "emergency-stop"


def travel(rig, seconds, *controls):
    """How far the drum goes in one press, and the stop that follows it."""
    began = rig.body.drive_position
    rig.hold(seconds, *controls)
    rig.wait(1.5)
    return rig.body.drive_position - began


def test_false_counts_at_rest_are_a_fault_and_lift_nobody():
    rig = Rig("bungee", 85, 75)
    began = rig.body.drive_position
    drum = rig.record(lambda: rig.body.drive_position)
    rig.inject("encoder-noise")
    rig.wait(20)
    assert rig.fault
    assert max(drum) - began < 0.05


def test_a_rope_that_is_wound_on_backwards_faults_at_the_upper_switch():
    rig = Rig("utility", 50, 9.9, referenced=False)
    rig.inject("rope-reversed")
    final_limit = rig.record(lambda: rig.plant.contacts.final_limit_open)
    rig.hold(10, "down")
    ends = rig.body.axis.ends
    assert rig.fault == "limit-switch"
    assert rig.body.position == pytest.approx(ends.high + ends.switch_above, abs=0.02)
    assert not any(final_limit)


@pytest.mark.parametrize(("way", "at"), [("up", 1), ("down", 9)])
@pytest.mark.parametrize("load", (0, 100))
def test_a_slipping_encoder_causes_no_overspeed_that_goes_unnoticed_for_a_second(way, at, load):
    rig = Rig("utility", load, at)
    rig.inject("encoder-slip")
    speeds = rig.record(lambda: 0 if rig.fault else abs(rig.body.drive_speed))
    rig.hold(12, way, "fast")
    rated = rig.body.axis.motion.speed
    assert max(speeds) > 0.5 * rated
    assert sum(speed > 1.25 * rated for speed in speeds) < rig.machine.tick_rate


@pytest.mark.parametrize("load", (0, 50))
def test_a_load_cell_that_reads_high_still_finds_the_landing(load):
    rig = Rig("utility", load, 5, floor=4.5)
    rig.inject("loadcell-offset")
    rig.wait(1)
    rig.hold(8, "down", "fast")
    assert rig.body.position == 4.5
    assert 4.5 - rig.body.drive_position < 0.3


def test_a_landing_that_only_just_shows_is_not_forgotten_in_the_noise():
    rig = Rig("jib", 0, 4, floor=3.81)
    rig.press("down", "fast")
    rig.until(lambda: rig.body.position < 3.843)
    rig.inject("loadcell-offset")
    rig.until(lambda: rig.limit == "slack-rope")
    rig.release("down", "fast")
    rig.wait(5)
    rig.press("up", "fast")
    rig.until(lambda: rig.body.tension)
    assert rig.body.drive_speed < rig.machine.first_axis.motion.slow_speed


@pytest.mark.parametrize("referenced", (True, False))
def test_an_empty_hook_that_reads_3_kg_low_still_lowers(referenced):
    light = {"axis.hoist.tare": "1 kg"}
    rig = Rig("utility", 0, 5, real=variant("utility", light), referenced=referenced)
    rig.wait(1)
    assert travel(rig, 5, "down") < -0.2
    assert not rig.trouble


def test_the_opposite_button_cuts_the_run_on_of_a_slew_short():
    def run_on(*controls):
        rig = Rig("jib", 200, {"hoist": 2, "reach": 0.5, "slew": 0.1})
        slew = rig.plant.axes["slew"]
        rig.hold(9, "cw", "fast")
        released_at = slew.drive_position
        rig.press(*controls)
        rig.until(lambda: slew.drive_speed <= 0)
        assert not rig.trouble
        return slew.drive_position - released_at

    assert 0 < run_on("ccw") < run_on() / 3


@pytest.fixture
def failed_its_test():
    rig = Rig("utility", 10, 5)
    rig.inject("brake-worn")
    rig.hold(5, "test")
    rig.settle()
    assert rig.fault == "brake-slip"
    rig.tap("reset")
    return rig


def test_a_brake_that_failed_its_test_only_lowers_even_after_a_power_cut(failed_its_test):
    rig = failed_its_test
    rig.wait(1)
    rig.inject("power-loss", lasts=0.5)
    rig.wait(2.5)
    assert travel(rig, 2, "up") == 0
    assert rig.limit == "brake-failed"
    assert travel(rig, 2, "down") < -0.05


def test_a_mended_brake_is_trusted_again_only_when_it_has_passed_a_test(failed_its_test):
    rig = failed_its_test
    rig.simulation.repair()
    assert travel(rig, 2, "up") == 0
    rig.hold(5, "test")
    rig.settle()
    assert rig.output(frame.OUT_FAILED_BRAKES) == 0
    assert travel(rig, 2, "up") > 0.05


@pytest.mark.sampled(5)
@pytest.mark.parametrize("name", ("bungee", "utility"))
@pytest.mark.parametrize(
    ("fault", "button"),
    [
        ("encoder-frozen", "down"),
        ("encoder-reversed", "down"),
        ("loadcell-absent", "down"),
        ("limit-wire-cut", "down"),
        ("limit-wire-cut", "up"),
        ("button-stuck", "up"),
        ("button-stuck", "down"),
    ],
)
def test_after_a_reset_one_press_of_a_rescue_still_lowers(name, fault, button):
    rig = Rig(name, 85, 5)
    rig.press(button)
    rig.until(lambda: rig.state == "running")
    rig.wait(0.5)
    rig.inject(fault)
    rig.wait(1)
    rig.release()
    rig.until(lambda: rig.fault)
    rig.settle()
    rig.tap("reset")
    rig.press("rescue")
    rig.wait(0.2)
    creep = rig.body.axis.motion.creep_speed
    assert 3 * creep < -travel(rig, 6, "down") < 1.25 * 6 * creep
    assert rig.at_rest
    assert not rig.hazards


def test_a_load_cell_that_reads_low_does_not_weaken_the_first_proof_after_a_restart():
    rig = Rig("bungee", 200, 75)
    rig.inject("loadcell-drift")
    rig.wait(7)
    rig.inject("controller-reset")
    rig.wait(1.5)
    rig.hold(1, "down")
    assert not rig.hazards
