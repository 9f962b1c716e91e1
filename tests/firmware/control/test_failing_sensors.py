"""Failures of sensors and links that people have met on real winches."""

import pytest

from pawl.control import frame
from rig import Rig, variant


def test_the_position_agrees_with_the_plant_across_every_layer():
    rig = Rig("bungee", 85, 150)
    rig.cruise("down", "fast")
    errors = rig.record(lambda: abs(rig.estimate - rig.body.position))
    rig.settle(within=120)
    assert rig.body.position < 0.1
    assert max(errors) < 0.02


@pytest.mark.parametrize("fault", ("encoder-frozen", "encoder-zero"))
@pytest.mark.parametrize("load", (0, 200))
def test_an_encoder_that_fails_2_m_from_the_top_still_stops_the_hook_short(fault, load):
    rig = Rig(variant("bungee", {"axis.hoist.travel.approach": "0 m"}), load, 140)
    heights = rig.record(lambda: rig.body.position)
    rig.press("up", "fast")
    rig.until(lambda: rig.body.position > 148)
    assert rig.body.speed > 1.45
    rig.inject(fault)
    rig.wait(5)
    assert max(heights) < 149
    assert rig.fault == "encoder-lost"


@pytest.mark.sampled(1)
@pytest.mark.parametrize(
    ("fault", "axis", "named", "timeout"),
    [
        ("loadcell-absent", "hoist", "load-cell-lost", 0.26),
        ("loadcell-stuck", "hoist", "load-cell-lost", 0.42),
        *(("encoder-frozen", axis, "encoder-lost", 0.2) for axis in ("hoist", "reach", "slew")),
        *(("drive-link-lost", axis, "link-lost", None) for axis in ("hoist", "reach", "slew")),
    ],
)
def test_one_silent_link_stops_the_crane_and_its_return_starts_nothing(fault, axis, named, timeout):
    rig = Rig("jib", 200, {"hoist": 2, "reach": 0.5})
    rig.press("down", "out", "cw", "fast")
    rig.wait(8)
    rig.inject(fault, axis)
    timeout = timeout or rig.machine.axis[axis].drive.modbus.timeout + 0.05
    assert rig.until(lambda: rig.fault) <= timeout
    rig.simulation.repair()
    rig.settle()
    moving = rig.record(lambda: not rig.at_rest)
    rig.wait(1)
    rig.tap("reset")
    rig.wait(1)
    assert not any(moving)
    assert rig.trouble == [named]


@pytest.mark.parametrize("build_up", (50, 100, 250, 500))
@pytest.mark.parametrize("described", (True, False))
def test_a_slow_drive_does_not_let_the_load_roll_back(build_up, described):
    slow = variant("bungee", {"axis.hoist.drive.build_up": f"{build_up} ms"})
    rig = Rig(slow if described else "bungee", 200, 140, real=slow)
    start = rig.body.drive_position
    drum = rig.record(lambda: rig.body.drive_position - start)
    rig.hold(2.5, "up")
    assert min(drum) > -0.003
    assert drum[-1] > 0.1


@pytest.mark.parametrize("name", ("bungee", "utility", "jib", "davit"))
def test_the_brake_stays_shut_when_the_motor_is_unplugged(name):
    rig = Rig(name)
    rig.inject("drive-dead")
    released = rig.record(lambda: rig.brake_released)
    rig.hold(3, "up")
    assert not any(released)
    assert rig.trouble == ["no-torque"]


@pytest.mark.parametrize("fault", ("encoder-frozen", "encoder-one-channel", "encoder-reversed"))
@pytest.mark.parametrize(("way", "sign"), [("up", 1), ("down", -1)])
@pytest.mark.parametrize("moving", (False, True))
def test_a_bad_encoder_faults_within_15_cm_and_never_reverses_the_drive(fault, way, sign, moving):
    rig = Rig("bungee", 85, 75)
    rig.press(way, "fast")
    rig.wait(4 if moving else 0)
    rig.inject(fault)
    start = rig.body.drive_position
    commands = rig.record(lambda: rig.output(frame.OUT_COMMAND) * sign / frame.COMMAND_FULL)
    rig.until(lambda: rig.fault)
    assert abs(rig.body.drive_position - start) < 0.15
    assert rig.fault == ("wrong-direction" if fault == "encoder-reversed" else "encoder-lost")
    rig.settle()
    assert min(commands) > -0.05, "more than it takes to hold the load and to stop"


def test_an_encoder_that_freezes_at_a_crawl_faults_within_10_cm():
    rig = Rig(variant("bungee", {"axis.hoist.motion.slow": "0.05 m/s"}), 85, 75)
    rig.cruise("up")
    start = rig.body.drive_position
    rig.inject("encoder-frozen")
    rig.until(lambda: rig.fault, within=5)
    assert rig.body.drive_position - start < 0.1


def test_a_count_that_jumps_at_rest_loses_the_position():
    rig = Rig("bungee", 85, 75)
    rig.inject("encoder-zero")
    rig.wait(0.1)
    assert (rig.fault, rig.output(frame.OUT_REFERENCED)) == ("encoder-lost", 0)


def test_one_wrong_conversion_that_looks_like_a_load_is_no_snag():
    rig = Rig("utility", 50, 5)
    rig.cruise("up", "fast")
    cell = rig.body.cell
    serial = cell.serial
    rig.until(lambda: cell.serial != serial)
    cell.raw = rig.plant.inputs[frame.IN_AXES + frame.IN_LOAD] = 5_000_000
    rig.wait(1)
    assert not rig.trouble


@pytest.mark.slow
def test_an_output_that_is_saturated_for_ten_minutes_never_flips():
    patient = {"tow.idle_after": "20 min"}
    feeble = variant("tow", patient | {"axis.rope.drive.top_speed": "2300 rpm"})
    rig = Rig(variant("tow", patient), 170, real=feeble)
    rig.tap("start")
    rig.wait(20)
    commands = rig.record(lambda: rig.output(frame.OUT_COMMAND))
    rig.wait(600)
    assert rig.body.speed < 0.5
    assert min(commands) == max(commands) > 0.6 * frame.COMMAND_FULL


def test_a_hoist_whose_drive_cannot_keep_up_stops_rather_than_wind_up():
    feeble = variant("bungee", {"axis.hoist.drive.top_speed": "1200 rpm"})
    rig = Rig("bungee", 85, 20, real=feeble)
    commands = rig.record(lambda: rig.output(frame.OUT_COMMAND) * (rig.state == "running"))
    rig.hold(30, "up", "fast")
    assert min(commands) > -frame.COMMAND_FULL // 100
    assert rig.trouble == ["speed-deviation"]
    assert rig.body.position < 23


@pytest.mark.parametrize("fault", ("loadcell-spikes", "switch-noise"))
def test_noise_neither_starts_nor_stops_the_machine(fault):
    rig = Rig("utility", 100, 2)
    rig.inject(fault)
    enabled = rig.record(lambda: rig.enabled)
    rig.wait(10)
    assert not any(enabled)
    rig.go(hoist=6)
    assert rig.body.position == pytest.approx(6, abs=0.005)
    assert not rig.trouble


def test_a_drifting_load_cell_is_exposed_by_the_motor():
    rig = Rig("utility", 100, 2)
    rig.cruise("up", "fast")
    rig.inject("loadcell-drift")
    assert rig.until(lambda: rig.fault) < 9
    assert rig.trouble == ["load-mismatch"]


@pytest.mark.parametrize("seconds", (5, 10.7))
def test_a_load_cell_that_has_drifted_neither_weakens_nor_reverses_the_proof_of_torque(seconds):
    rig = Rig(variant("bungee", {"recovery": None}), 200, 75)
    rig.inject("loadcell-drift")
    rig.wait(seconds)
    rig.press("up")
    rig.until(lambda: rig.brake_released)
    assert rig.body.motor_torque > 0.8 * rig.body.pull


def test_a_load_cell_that_reads_far_below_zero_is_lost():
    rig = Rig("utility", 0, 5)
    rig.inject("loadcell-drift")
    rig.wait(2)
    assert rig.fault == "load-cell-lost"


@pytest.mark.parametrize(("name", "load", "drop"), [("bungee", 90, 0.2), ("jib", 500, 0.04)])
def test_a_rescue_that_lands_its_load_does_not_blame_the_drive(name, load, drop):
    rig = Rig(name, load, 2, floor=2 - drop)
    rig.press("rescue")
    rig.wait(0.3)
    rig.hold(5, "down")
    assert rig.body.position == pytest.approx(2 - drop)
    assert not rig.trouble


def test_a_load_that_is_caught_with_the_encoder_in_doubt_stays_on_the_motor():
    """Handed back to the brake, it would have to run away again before anything showed."""
    rig = Rig("bungee", 260, 75)
    rig.press("down")
    rig.wait(0.6)
    rig.inject("encoder-zero", lasts=1.5)
    rig.wait(0.7)
    rig.release("down")
    rig.until(lambda: rig.state == "holding")
    rig.wait(0.3)
    caught_at = rig.body.drive_position
    rig.wait(4)
    assert rig.state == "holding"
    assert rig.body.drive_position == pytest.approx(caught_at, abs=0.005)


def test_a_catch_against_the_shut_brake_is_no_measure_of_the_load():
    rig = Rig("jib", 650)
    rig.wait(0.5)
    rig.inject("loadcell-drift")
    rig.wait(0.5)
    rig.inject("brake-worn")
    rig.wait(7.6)
    rig.tap("reset")
    rig.wait(0.2)
    rig.press("rescue")
    rig.wait(0.1)
    rig.press("down")
    rig.until(lambda: rig.brake_released)
    assert rig.body.motor_torque > 0.5 * rig.body.pull
