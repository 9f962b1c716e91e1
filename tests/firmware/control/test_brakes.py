"""The brake sequence, the brake test, and a second brake."""

from itertools import groupby

import pytest

from pawl.control import frame
from rig import Rig, bundled, variant, with_second_brake

hoists = pytest.mark.parametrize("name", ("bungee", "utility", "jib", "davit"))


def loaded(machine, **more):
    machine = bundled(machine) if isinstance(machine, str) else machine
    return Rig(machine, machine.first_axis.load, **more)


def brakes_tested(rig):
    return rig.simulation.outputs[frame.OUT_BRAKE_TESTS]


@hoists
def test_every_move_goes_through_the_whole_sequence(name):
    rig = loaded(name)
    states = rig.record(lambda: rig.state)
    rig.hold(2, "up")
    rig.settle()
    assert [state for state, _ in groupby(states)] == [
        "rest", "proving-torque", "releasing", "floating", "running", "floating", "setting",
        "proving-brake", "rest",
    ]  # fmt: skip


def test_inching_does_not_work_the_brake():
    rig = loaded("utility")
    rig.hold(0.5, "up")
    released = rig.record(lambda: rig.brake_released)
    for _ in range(5):
        rig.wait(0.6)
        rig.hold(0.2, "up")
    assert all(released)


def test_a_torque_signal_that_is_stuck_high_proves_nothing():
    rig = loaded("utility")
    slot = frame.IN_AXES + frame.IN_TORQUE
    rig.watchers.append(lambda: rig.plant.inputs.__setitem__(slot, frame.TORQUE_RATED))
    rig.wait(0.1)
    released = rig.record(lambda: rig.brake_released)
    rig.hold(2, "up")
    assert not any(released)
    assert rig.fault == "no-torque"


def test_a_drive_that_dies_while_the_brake_opens_leaves_the_load_on_the_brake():
    rig = loaded("bungee")
    start = rig.body.drive_position
    rig.press("down")
    rig.until(lambda: rig.brake_released)
    rig.wait(0.04)
    rig.inject("drive-dead")
    rig.wait(2)
    assert rig.body.drive_position == pytest.approx(start, abs=0.001)
    assert rig.trouble == ["no-torque"]


@pytest.mark.parametrize("when", ("before", "while opening", "while running"))
def test_a_runaway_drive_is_cut_off_within_25_cm(when):
    rig = Rig("bungee", 0, 75)
    rig.press("down")
    if when != "before":
        rig.until(lambda: rig.state == ("releasing" if when == "while opening" else "running"))
        rig.wait(0.05)
    rig.inject("drive-runaway")
    rig.wait(3)
    assert rig.body.drive_position == pytest.approx(75, abs=0.25)
    assert rig.fault in ("speed-deviation", "wrong-direction")
    assert not rig.enabled


def test_a_runaway_from_standstill_is_cut_off_within_40_ms():
    rig = Rig("bungee", 0, 75)
    rig.hold(0.4, "up")
    rig.until(lambda: rig.state == "floating")
    rig.inject("drive-runaway")
    assert round(rig.until(lambda: not rig.enabled), 6) <= 0.040


def test_a_drive_that_runs_away_as_it_catches_the_load_is_cut_off():
    rig = Rig("bungee", 120, 75)
    start = rig.body.drive_position
    rig.wait(1.5)
    rig.inject("drive-runaway")
    rig.inject("brake-worn", lasts=0.3)
    drum = rig.record(lambda: rig.body.drive_position - start)
    rig.wait(3)
    assert (rig.fault, rig.enabled) == ("brake-slip", False)
    assert max(drum) < 0.1


@pytest.mark.parametrize("moving", (False, True))
def test_a_brake_that_does_not_open_or_drops_in_stops_the_motor(moving):
    rig = loaded("utility")
    rig.press("up")
    rig.wait(2 if moving else 0)
    rig.inject("brake-stuck-closed")
    states = rig.record(lambda: rig.state)
    rig.wait(1)
    assert (rig.trouble, rig.enabled) == (["brake-not-open"], False)
    assert moving or "running" not in states


def test_without_a_brake_switch_a_shut_brake_shows_as_a_stall():
    rig = loaded(variant("utility", {"axis.hoist.brake.switch": False}))
    rig.inject("brake-stuck-closed")
    rig.hold(3, "up", "fast")
    assert (rig.trouble, rig.enabled) == (["stall"], False)


@pytest.mark.parametrize(
    ("injected", "switch", "fault"),
    [
        ("brake-worn", True, "brake-slip"),
        ("brake-stuck-open", True, "brake-not-shut"),
        ("brake-stuck-open", False, "brake-slip"),
    ],
)
def test_the_motor_takes_the_load_back_from_a_failed_brake_and_only_lowers(injected, switch, fault):
    rig = Rig(variant("bungee", {"axis.hoist.brake.switch": switch}), 200, 2, floor=1.0)
    rig.hold(2, "up")
    rig.inject(injected)
    rig.until(lambda: rig.state == "floating")
    held_at = rig.body.drive_position
    drum = rig.record(lambda: rig.body.drive_position - held_at)
    rig.wait(5)
    rig.hold(2, "up")
    assert -0.03 < min(drum) <= max(drum) < 0.003
    assert (rig.fault, rig.enabled) == (fault, True)

    rig.hold(10, "down")
    rig.wait(3)
    assert rig.body.position == 1.0
    # With the load set down the motor may rest, unless the rope's own weight would unwind it.
    assert rig.enabled == (injected == "brake-stuck-open")
    assert rig.hazards == []


def test_a_brake_that_lets_go_at_rest_wakes_the_motor():
    rig = loaded("bungee")
    start = rig.body.drive_position
    rig.inject("brake-worn")
    rig.wait(3)
    assert (rig.trouble, rig.enabled, rig.body.drive_speed) == (["brake-slip"], True, 0)
    assert start - rig.body.drive_position < 0.1


def test_an_emergency_stop_is_not_overruled_even_to_catch_the_load():
    rig = loaded("utility")
    rig.press("estop")
    rig.inject("brake-worn")
    rig.do(load=125.0)
    enabled = rig.record(lambda: rig.enabled)
    rig.until(lambda: rig.body.drive_speed < -0.01)
    rig.wait(1)
    assert not any(enabled)
    rig.release()
    rig.until(lambda: rig.body.drive_speed == 0, within=1)
    assert (rig.state, rig.fault) == ("holding", "emergency-stop")


def test_a_brake_held_off_at_rest_is_reported():
    rig = Rig("utility", 0, 5, floor=5.0)
    rig.body.by_hand = True
    rig.wait(1)
    assert rig.fault == "brake-not-shut"


def test_a_drum_that_winds_in_by_itself_opens_the_main_contactor():
    rig = Rig("utility", 0, 5)
    for _ in range(10):
        rig.body.angle += 1
        rig.wait(0.005)
    beats = rig.record(lambda: rig.simulation.outputs[frame.OUT_HEARTBEAT])
    rig.wait(0.1)
    assert rig.fault == "moved-at-rest"
    assert len(set(beats)) == 1


@pytest.mark.sampled(4)
@hoists
@pytest.mark.parametrize("share", (0, 1))
def test_a_sound_brake_passes_its_test_without_moving(name, share):
    axis = bundled(name).first_axis
    rig = Rig(name, share * axis.load)
    start = rig.body.drive_position
    rig.hold(6, "test")
    assert brakes_tested(rig) == len(rig.machine.axis)
    assert rig.body.drive_position == pytest.approx(start, abs=0.003)
    assert not rig.trouble


@pytest.mark.parametrize("load", (0, 100))
def test_the_brake_test_finds_a_worn_brake_that_still_holds_the_load(load):
    rig = Rig("utility", load, 2)
    rig.inject("brake-worn")
    rig.hold(1, "up")
    rig.settle()
    assert not rig.trouble
    rig.hold(4, "test")
    assert (rig.trouble, brakes_tested(rig)) == (["brake-slip"], 0)


@hoists
def test_two_brakes_take_turns_to_be_proved(name):
    rig = loaded(with_second_brake(name))
    leaders = []
    for _ in range(2):
        rig.hold(2, "up")
        rig.until(lambda: rig.state == "proving-brake")
        leaders.append([brake.closed for brake in rig.body.brakes])
        rig.settle()
        assert [brake.closed for brake in rig.body.brakes] == [1, 1]
    assert sorted(leaders) == [[0, 1], [1, 0]]
    assert not rig.trouble


def test_the_brake_test_tries_each_of_two_brakes():
    rig = loaded(with_second_brake("utility"))
    rig.hold(9, "test")
    assert (brakes_tested(rig), rig.trouble) == (2, [])


@pytest.mark.parametrize(
    ("injected", "fault"), [("brake-worn", "brake-slip"), ("brake-stuck-open", "brake-not-shut")]
)
def test_a_second_brake_does_not_hide_the_failure_of_the_first(injected, fault):
    rig = loaded(with_second_brake("bungee"))
    rig.inject(injected)
    for _ in range(2):
        rig.hold(2, "up")
        rig.wait(5)
    assert rig.trouble == [fault]
    assert rig.at_rest, "the sound brake has the load, so the motor need not"


def test_a_slipped_brake_opens_only_on_the_torque_that_the_load_once_weighed():
    rig = Rig("bungee", 260)
    rig.inject("loadcell-drift")
    rig.wait(6.6)
    assert rig.state == "holding"
    rig.hold(1.3, "down")
    assert rig.body.drive_speed < -0.1
    assert not rig.simulation.judge.hazards


def test_a_runaway_drive_that_is_asked_to_catch_the_load_is_cut_off_before_it_throws_it():
    rig = Rig("bungee", 90, at=147.846)
    speeds = rig.record(lambda: rig.body.drive_speed)
    rig.hold(0.55, "down")
    rig.inject("drive-runaway")
    rig.hold(3, "down")
    assert max(speeds) < 0.8
    assert all(hazard.cure for hazard in rig.simulation.judge.hazards)


def test_a_brake_that_lets_an_emergency_stop_run_on_has_failed_even_if_it_then_holds():
    rig = loaded("utility")
    rig.cruise("down", "fast")
    rig.inject("brake-worn")
    rig.release()
    rig.hold(2, "estop")
    rig.wait(1)
    rig.tap("reset")
    rig.settle()
    stopped_at = rig.body.drive_position
    rig.hold(2, "up")
    assert (rig.limit, rig.body.drive_position) == ("brake-failed", stopped_at)


@pytest.mark.parametrize(
    ("name", "worn"), [("davit", True), ("davit", False), ("bungee", False), ("utility", False)]
)
def test_a_bounce_excuses_a_slip_only_if_it_would_drag_a_sound_brake(name, worn):
    """The davit's worn brake still holds the boat at rest, and gives a little to each bounce."""
    rig = loaded(name, at=1.8)
    rig.cruise("up", "fast")
    if worn:
        rig.inject("brake-worn")
    rig.press("estop")
    rig.wait(2)
    assert rig.output(frame.OUT_FAILED_BRAKES) == worn
