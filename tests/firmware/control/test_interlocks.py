"""Limits, the pendant, the restart interlock, homing and rescue."""

from itertools import groupby

import pytest

from pawl.control import frame
from rig import Rig, variant


def travel(rig, seconds, *buttons):
    start = rig.body.drive_position
    rig.hold(seconds, *buttons)
    limit = rig.limit
    rig.wait(0.05)
    rig.settle()
    return round(rig.body.drive_position - start, 3), limit


def test_an_overload_can_be_lowered_but_not_raised():
    rig = Rig("utility", 115, 5)
    assert travel(rig, 2, "up") == (0, "overload")
    assert travel(rig, 2, "down")[0] < -0.05


def test_an_overload_is_not_taken_off_the_ground():
    rig = Rig("utility", 130, 2, floor=2.0)
    assert travel(rig, 6, "up")[1] == "overload"
    assert rig.body.position < 2.03


def test_lowering_ends_when_the_rope_goes_slack():
    rig = Rig("utility", 50, 2, floor=1.8)
    distance, limit = travel(rig, 8, "down", "fast")
    assert (limit, rig.body.position) == ("slack-rope", 1.8)
    assert distance > -0.3
    assert travel(rig, 1, "up")[0] > 0.02


def test_a_snag_at_speed_is_caught_by_its_suddenness_before_the_rated_load_is_reached():
    rig = Rig("bungee", 0, 20)
    rig.cruise("up", "fast")
    rig.inject("snag")
    rig.until(lambda: rig.fault)
    assert rig.body.tension < 200 * 9.81
    assert rig.fault == "snag"


def test_a_snag_at_slow_speed_is_caught_by_its_force():
    rig = Rig("utility", 50, 8)
    rig.cruise("up")
    rig.inject("snag")
    rig.until(lambda: rig.fault or rig.limit)
    assert rig.body.tension < 1.6 * 100 * 9.81
    assert rig.fault == "snag"


@pytest.mark.parametrize(("way", "at", "limit"), [("up", 10.1, "high"), ("down", -0.12, "low")])
def test_an_open_limit_switch_bars_its_own_direction_only(way, at, limit):
    rig = Rig("utility", 50, at, referenced=False)
    assert travel(rig, 2, way) == (0, f"switch-{limit}")
    assert abs(travel(rig, 2, "down" if way == "up" else "up")[0]) > 0.05


def test_a_hot_motor_only_lowers():
    rig = Rig("utility", 50, 5)
    rig.inject("motor-hot")
    assert travel(rig, 2, "up") == (0, "motor-hot")
    assert travel(rig, 2, "down")[0] < -0.05


def test_the_duty_cycle_warns_and_strands_nobody():
    rig = Rig(variant("utility", {"axis.hoist.duty.period": "10 s"}), 50, 5)
    assert travel(rig, 3, "up")[1] == ""
    distance, limit = travel(rig, 6, "up")
    assert (limit, distance > 0.25) == ("duty", True)
    rig.wait(15)
    assert rig.limit == ""


def test_the_dead_wraps_stay_on_a_drum_whose_rope_is_too_short():
    rig = Rig(variant("utility", {"axis.hoist.rope.length": "11.5 m"}), 50, 2)
    assert travel(rig, 15, "down", "fast")[1] == "dead-wraps"
    assert 2 <= rig.body.turns < 2.5


def test_a_drive_that_runs_away_at_full_speed_trips_on_overspeed():
    rig = Rig("utility", 100, 5)
    rig.cruise("down", "fast")
    rig.inject("drive-runaway")
    assert rig.until(lambda: rig.fault) < 0.04
    assert rig.fault == "overspeed"


@pytest.mark.parametrize("stop", ("estop", "controller-reset", "power-loss", "controller-hang"))
def test_a_button_held_through_a_stop_moves_nothing_until_it_is_pressed_again(stop):
    rig = Rig("utility", 50, 5)
    rig.cruise("up")
    if stop == "estop":
        rig.hold(0.5, "estop")
    else:
        rig.inject(stop, lasts=0.5)
    rig.wait(2)
    enabled = rig.record(lambda: rig.enabled)
    rig.tap("reset")
    rig.wait(1)
    assert not any(enabled)
    assert (rig.fault, rig.limit) == ("", "release-buttons")
    rig.release()
    rig.wait(0.05)
    assert travel(rig, 1, "up")[0] > 0.02


def test_a_hang_stops_the_machine_within_50_ms():
    rig = Rig("bungee", 85, 75)
    rig.cruise("down", "fast")
    rig.inject("controller-hang")
    assert rig.until(lambda: not (rig.body.driven or rig.body.brake_asked)) <= 0.05


def test_nothing_moves_under_a_fault():
    rig = Rig("utility", 50, 5)
    rig.tap("estop")
    assert [travel(rig, 1, button)[0] for button in ("up", "down", "go")] == [0, 0, 0]


def test_neither_a_jammed_reset_nor_one_under_the_emergency_stop_clears_a_fault():
    rig = Rig("utility")
    rig.press("estop")
    rig.tap("reset")
    rig.press("reset")
    rig.release("estop")
    rig.wait(1)
    assert rig.fault == "emergency-stop"


def test_a_fault_cannot_be_reset_while_the_machine_still_moves():
    rig = Rig("bungee", 200, 140)
    rig.cruise("down", "fast")
    rig.tap("estop")
    rig.tap("reset")
    assert rig.fault == "emergency-stop"


def test_opposite_buttons_move_nothing_and_become_a_fault():
    rig = Rig("utility", 50, 5)
    assert travel(rig, 4, "up", "down")[0] == 0
    assert rig.fault == "button-stuck"


def test_letting_go_of_the_grip_stops_a_machine_whose_button_has_stuck():
    rig = Rig("utility", 50, 5)
    rig.cruise("up")
    rig.inject("button-stuck")
    rig.wait(0.01)
    rig.release()
    rig.settle(within=2)
    rig.wait(3)
    assert rig.trouble == ["button-stuck"]


def test_reaching_a_limit_uses_up_the_press():
    rig = Rig("utility", 50, 5)
    rig.cruise("up")
    rig.inject("motor-hot", lasts=0.5)
    rig.wait(4)
    assert rig.at_rest


@pytest.mark.parametrize(("way", "start"), [("up", 149), ("down", 1)])
def test_after_power_up_it_is_slow_until_a_limit_switch_gives_it_its_position(way, start):
    rig = Rig("bungee", 85, start, referenced=False)
    assert travel(rig, 1, "go") == (0, "unreferenced")
    speeds = rig.record(lambda: abs(rig.body.drive_speed))
    assert travel(rig, 8, way, "fast")[1] == ("switch-high" if way == "up" else "switch-low")
    assert max(speeds) < 0.32
    rig.go(hoist=start + (-10 if way == "up" else 10))
    assert rig.estimate == pytest.approx(rig.body.position, abs=0.01)
    assert max(speeds) > 1.45
    assert not rig.trouble


@pytest.mark.parametrize(("load", "start"), [(0, 5.8), (4000, 5.85)])
def test_a_load_that_bounces_off_the_switch_and_back_still_gets_its_position(load, start):
    rig = Rig("davit", load, start, referenced=False)
    cam = rig.record(lambda: rig.plant.contacts.ends["hoist"].cam)
    travel(rig, 6, "up", "fast")
    assert [struck for struck, _ in groupby(cam)][:4] == [0, 1, 0, 1]
    assert travel(rig, 3, "down")[1] != "unreferenced"
    rig.wait(5)
    assert rig.estimate == pytest.approx(rig.body.position, abs=0.03)
    assert not rig.trouble


@pytest.mark.parametrize("way", ("up", "down"))
def test_a_limit_switch_that_opens_in_mid_travel_is_a_fault_and_no_reference(way):
    rig = Rig("utility", 50, 5)
    rig.cruise(way, "fast")
    rig.inject("limit-wire-cut")
    rig.settle(within=2)
    assert rig.trouble == ["limit-switch"]
    assert rig.estimate == pytest.approx(rig.body.position, abs=0.01)


def test_both_limit_switches_open_is_a_fault():
    rig = Rig("utility", 50, -0.15, referenced=False)
    rig.inject("limit-wire-cut")
    rig.wait(0.1)
    assert rig.trouble == ["both-limits"]


def test_a_drive_whose_own_timeout_is_off_is_never_started():
    rig = Rig("davit", 4000, 3)
    slot = frame.IN_AXES + frame.IN_LINK
    rig.watchers.append(lambda: rig.plant.inputs.__setitem__(slot, frame.LINK_UNSAFE))
    rig.wait(0.1)
    assert (travel(rig, 2, "up")[0], rig.fault) == (0, "drive-setup")


def test_after_a_reset_a_press_waits_for_the_drive_to_come_back():
    rig = Rig("utility", 50, 5)
    rig.inject("drive-trip", lasts=1.0)
    rig.wait(0.1)
    rig.tap("reset")
    rig.press("up")
    rig.wait(0.4)
    assert (rig.limit, rig.enabled) == ("starting", False)
    rig.wait(1.5)
    assert (rig.state, rig.fault) == ("running", "")


def test_the_lamp_spells_out_the_number_of_a_fault():
    rig = Rig("utility", 50, 5)
    rig.inject("drive-trip")
    rig.until(lambda: rig.fault)
    rig.wait(0.1)
    lamp = rig.record(lambda: rig.simulation.outputs[frame.OUT_LAMP])
    rig.wait(4.8)
    flashes = [len(list(run)) / 200 for lit, run in groupby(lamp) if lit]
    assert (rig.fault, flashes) == ("drive-trip", [0.6, 0.6, 0.6, 0.2])  # F31


@pytest.mark.sampled(4)
@pytest.mark.parametrize(
    "injected",
    ("encoder-frozen", "encoder-reversed", "encoder-zero", "loadcell-absent", "limit-wire-cut"),
)
@pytest.mark.parametrize("load", (60, 200))
def test_the_rescue_key_lowers_at_creep_speed_past_a_failed_sensor(injected, load):
    rig = Rig("bungee", load, 20)
    rig.cruise("down")
    rig.inject(injected)
    rig.until(lambda: rig.fault)
    rig.release()
    rig.wait(12)
    assert travel(rig, 2, "down")[0] == 0

    rig.press("rescue")
    rig.wait(0.1)
    assert travel(rig, 2, "up")[0] == 0
    rig.cruise("down", "fast")
    assert rig.body.drive_speed == pytest.approx(-0.15, abs=0.05)
    rig.release("down", "fast")
    rig.settle(within=3)
    assert rig.hazards == []


def test_the_rescue_key_lowers_past_a_load_cell_that_wrongly_shows_a_slack_rope():
    rig = Rig("bungee", 85, 20)
    rig.inject("loadcell-drift")
    rig.until(lambda: rig.limit == "slack-rope")
    rig.press("rescue")
    rig.wait(0.1)
    rig.press("down")
    rig.until(lambda: rig.state == "running", within=0.6)
    assert not rig.fault


def test_a_rescue_without_the_encoder_still_proves_torque():
    rig = Rig("bungee", 200, 20)
    rig.inject("encoder-zero")
    rig.inject("drive-dead")
    rig.press("rescue")
    rig.wait(0.5)
    released = rig.record(lambda: rig.brake_released)
    rig.hold(3, "down")
    assert not any(released)


def test_a_rescue_still_stops_a_runaway_that_the_doubted_encoder_shows():
    rig = Rig("bungee", 85, 20)
    rig.inject("encoder-zero", lasts=0.1)
    rig.press("rescue")
    rig.wait(0.5)
    rig.cruise("down")
    rig.inject("drive-runaway")
    assert rig.until(lambda: not rig.enabled) < 0.1


@pytest.mark.parametrize("failure", ("estop", "drive-trip"))
def test_the_rescue_key_is_no_way_past_a_stop_or_a_failed_drive_while_it_lasts(failure):
    rig = Rig("utility", 50, 5)
    rig.press("estop") if failure == "estop" else rig.inject(failure)
    rig.press("rescue")
    rig.wait(0.5)
    assert travel(rig, 2, "down")[0] == 0
    rig.release("estop")
    rig.simulation.repair()
    rig.wait(0.5)
    assert travel(rig, 2, "down")[0] < -0.03


@pytest.mark.parametrize("control", ("rescue", "crank"))
def test_a_change_of_mode_needs_a_fresh_press(control):
    rig = Rig("bungee", 85, 20)
    rig.cruise("down")
    rig.hold(0.5, control)
    rig.wait(5)
    assert rig.at_rest
