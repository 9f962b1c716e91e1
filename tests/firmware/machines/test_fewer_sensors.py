"""A plain winch on a VFD or an H-bridge, with no encoder or no load cell."""

from functools import partial

import pytest

from lockstep import Lockstep
from pawl_sim.run.simulation import Simulation
from pawl_sim.run.wasm.runtime import MicroPythonRuntime
from pawl_sim.scenario.exercise import default_scenario
from pawl_sim.sizing import Verdict, check, protections
from pawl_tools.build.boards import board_names
from pawl_tools.build.firmware import build_files
from rig import Rig
from speed_labels import labelled

ENCODER = {"lines": 256}
MAGNETS = {"lines": 2, "channels": 1, "on": "drum"}
VECTOR = {"kind": "vfd", "control": "vector"}
# All that the speed and the torque rest on, so that nothing of them is estimated.
KNOWN = {
    "motor": {"speed": "1430 rpm"},
    "gear": {"ratio": 65, "efficiency": 0.85},
    "drum": {"diameter": "190 mm", "width": "200 mm"},
    "rope": {"diameter": "7 mm", "length": "8 m"},
}
ON_A_BUS = {"kind": "modbus", "control": "vector", "modbus": {"profile": "delta"}}
WORM = {"brake": None, "gear": {"self_locking": True}, "motion": {"speed": "6 m/min"}}

WINCHES = {
    "vfd": partial(labelled, "vfd"),
    "bridge": partial(labelled, "pwm"),
    "stepper": partial(labelled, "step"),
    "v/hz": partial(labelled, {"kind": "vfd", "control": "vhz", "feedback": "current"}),
    "magnets": partial(labelled, "vfd", encoder=MAGNETS),
    "no load cell": partial(labelled, VECTOR, encoder=ENCODER),
    "encoder on the drum": partial(labelled, "pwm", encoder={"lines": 1024, "on": "drum"}),
    "estimated drum": partial(labelled, VECTOR, encoder=ENCODER, load_cell={"capacity": "1 t"}),
    "worm, no switch": partial(labelled, "vfd", **WORM, travel={"switches": []}),
    "pulling": partial(labelled, "pwm", rating="pulling", brake={"kind": "load"}),
}


class Compared(Lockstep, MicroPythonRuntime):
    pass


def works(machine, runtime=None):
    assert Verdict.FAIL not in [row.verdict for row in check(machine)]
    options = {"runtime": runtime} if runtime else {}
    result = Simulation(machine, default_scenario(machine), **options).run()
    assert not (result.unmet or result.hazards)


def test_a_bridge_hoist_checks_and_works_from_its_label_alone():
    works(labelled("pwm", travel={"high": "1 m"}))


@pytest.mark.slow
@pytest.mark.parametrize("name", WINCHES)
def test_it_works_alike_on_cpython_and_micropython(name):
    works(WINCHES[name](), Compared)


@pytest.mark.slow
@pytest.mark.parametrize("board", board_names())
@pytest.mark.parametrize("name", ["vfd", "bridge", "no load cell"])
def test_it_builds(name, board):
    assert "pawl/translated.mpy" in build_files(WINCHES[name](), board)


def test_with_no_encoder_the_brake_stays_shut_on_a_dead_motor():
    rig = Rig(labelled("vfd"), load=500)
    opened = rig.record(lambda: rig.brake_released)
    rig.inject("drive-dead")
    rig.hold(2, "down")
    assert rig.trouble == ["no-torque"] and not any(opened)


def assert_braked_once_it_dies(rig, after):
    rig.press("down", "fast")
    rig.until(lambda: rig.brake_released)
    rig.wait(after)
    rig.inject("drive-dead")
    assert rig.until(lambda: not rig.brake_released) < 0.25
    rig.wait(1)


@pytest.mark.parametrize(("drive", "load"), [("vfd", 500), ("pwm", 100)])
@pytest.mark.parametrize("after", [0, 1])
def test_a_motor_that_dies_while_it_lowers_gets_the_brake(drive, load, after):
    rig = Rig(labelled(drive), load=load)
    assert_braked_once_it_dies(rig, after)
    assert not (rig.hazards or rig.brake_released or rig.body.drive_speed)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("after", [0.9, 0.6, 1.3, 3])
@pytest.mark.parametrize("load", [225, 100, 160, 350])
def test_so_does_one_that_dies_under_a_part_load_however_far_its_ramp_has_got(load, after):
    slow = labelled("vfd", motion={"speed": "8 m/min"}, motor={"power": "1.1 kW"})
    rig = Rig(slow, load=load, at=3)
    assert_braked_once_it_dies(rig, after)
    assert not (rig.hazards or rig.brake_released)


def test_a_worm_on_a_bridge_stops_by_its_own_drag():
    rig = Rig(labelled("pwm", **WORM), at=1.5)
    rig.cruise("down")
    before = rig.body.position
    rig.hold(2, "estop")
    assert before - rig.body.position < 0.1 and not (rig.hazards or rig.body.drive_speed)


@pytest.mark.parametrize(("fault", "lowers"), [("brake-worn", True), ("drive-dead", False)])
def test_a_rescue_goes_past_a_failed_proof_only_if_the_motor_shows_torque(fault, lowers):
    rig = Rig(labelled("vfd"))
    rig.inject(fault)
    rig.press("rescue")
    rig.wait(0.1)
    rig.press("down")
    rig.until(lambda: rig.fault == "no-torque", 4)
    rig.release("down")
    rig.wait(0.2)
    rig.press("down")
    rig.wait(2.5)
    assert rig.brake_released == (rig.body.drive_speed < 0) == lowers


def test_the_torque_shows_a_stall_and_a_landing():
    stalled, landing = (Rig(labelled("vfd"), load=500, at=2, floor=1.9) for _ in range(2))
    stalled.cruise("up")
    stalled.inject("brake-stuck-closed")
    assert stalled.until(lambda: stalled.fault) < 1 and stalled.fault == "stall"
    landing.press("down", "fast")
    landing.until(lambda: landing.limit == "slack-rope", 4)
    assert not landing.trouble


@pytest.mark.parametrize("encoder", [None, ENCODER])
@pytest.mark.parametrize(("load", "limit"), [(500, ""), (650, "overload")])
def test_the_torque_shows_an_overload_once_it_rests_on_no_estimate(encoder, load, limit):
    rig = Rig(labelled(VECTOR, encoder=encoder, **KNOWN), load=load, at=1)
    rig.press("up", "fast")
    rig.wait(3.5)
    assert rig.limit == limit and not rig.trouble


def test_an_estimate_gives_no_protection_from_overload():
    def has(machine):
        return next(it.has for it in protections(machine) if it.name == "overload")

    assert has(labelled("vfd", **KNOWN)) and not has(labelled("vfd"))


@pytest.mark.parametrize("load", [0, 500])
def test_go_is_offered_only_where_it_is_within_a_pulse_or_a_twentieth_of_the_travel(load):
    assert "go" not in labelled("vfd", **KNOWN).controls
    by_time = labelled(ON_A_BUS, **KNOWN | {"motor": {"speed": "1430 rpm", "current": "3.5 A"}})
    for machine, within in ((by_time, 0.2), (labelled("vfd", encoder=MAGNETS, **KNOWN), 0.31)):
        rig = Rig(machine, load=load, at=2, spread=0.1)
        rig.go(hoist=1)
        assert rig.body.position == pytest.approx(1, abs=within) and not rig.trouble


def test_with_an_encoder_and_no_load_cell_the_brake_is_still_proved():
    rig = Rig(labelled(VECTOR, encoder=ENCODER), load=500)
    rig.press("up")
    rig.until(lambda: rig.state == "running")
    rig.wait(1)
    rig.inject("brake-worn")
    rig.release()
    rig.until(lambda: rig.state == "holding", 4)
    rig.wait(1)
    assert rig.trouble == ["brake-slip"] and abs(rig.body.drive_speed) < 0.005


def test_an_encoder_on_the_drum_that_is_too_coarse_is_refused_with_the_lines_that_would_do():
    def refusals(lines):
        rows = check(labelled(VECTOR, encoder={"lines": lines, "on": "drum"}))
        return [row for row in rows if row.verdict == Verdict.FAIL]

    (row,) = refusals(50)
    assert not refusals(int(row.changes["encoder.lines"]))
