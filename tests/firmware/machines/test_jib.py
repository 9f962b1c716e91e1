"""The jib crane: a level hook, the hook-to-tip guard and anti-sway."""

import math
from itertools import product

import pytest

from rig import Rig, bundled, variant

ROPE_AT_TOP = 1.0
MOVES = [
    *(("reach", 0.0, length) for length in (0.05, 0.15, 0.3, 0.5, 0.8, 1.3, 2, 3)),
    *(("reach", 3.0, length) for length in (2.8, 2.3, 0.5)),
    *(("slew", 0.0, math.radians(angle)) for angle in (2, 6, 15, 30, 50, 90, 180)),
]


def sway_left(machine, rope, load, axis, start, goal):
    at = {"hoist": 5 + ROPE_AT_TOP - rope, "reach": 3.0, "slew": 0.0} | {axis: start}
    rig = Rig(machine, load, at)
    rig.go(**{axis: goal})
    sway = rig.record(lambda: rig.plant.sway)
    rig.wait(5)
    assert not rig.trouble
    return max(sway)


def worst_sways(cases):
    plain = variant("jib", {"jib.anti_sway": False})
    return [max(sway_left(it, *case) for case in cases) for it in (bundled("jib"), plain)]


@pytest.mark.sampled(1)
@pytest.mark.parametrize("move", (MOVES[3], MOVES[14]))
def test_anti_sway_leaves_under_20_mm_and_a_tenth_of_the_sway(move):
    shaped, plain = worst_sways([(1, 0, *move), (2.5, 500, *move), (5.9, 500, *move)])
    assert shaped < min(0.020, plain / 10)


@pytest.mark.slow
@pytest.mark.parametrize("axis", ("reach", "slew"))
def test_anti_sway_holds_over_many_moves_and_ropes(axis):
    ropes = [(1, 0), (1, 500), (1.7, 500), (2.5, 0), (4, 500), (5.9, 0), (5.9, 500)]
    shaped, plain = worst_sways([(*a, *b) for a, b in product(ropes, MOVES) if b[0] == axis])
    print(f"{axis}: {shaped * 1000:.1f} mm with anti-sway, {plain * 1000:.0f} mm without")
    assert shaped < min(0.020, plain / 10)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("seconds", (0.8, 2.3, 6))
def test_a_move_by_the_buttons_leaves_no_sway_either(seconds):
    rig = Rig("jib", 500, {"hoist": 3, "reach": 2})
    rig.hold(seconds, "cw", "in", "fast")
    rig.settle()
    sway = rig.record(lambda: rig.plant.sway)
    rig.wait(4)
    assert max(sway) < 0.020


@pytest.mark.sampled(1)
@pytest.mark.parametrize(("load", "height"), [(0, 4.9), (500, 0.2)])
def test_the_hook_stays_level_within_15_mm_over_the_whole_reach(load, height):
    rig = Rig("jib", load, {"hoist": height, "reach": 0})
    heights = rig.record(lambda: rig.body.position)
    for button, end in (("out", 3), ("in", 0)):
        rig.hold(27, button, "fast")
        assert rig.plant.reach.position == pytest.approx(end, abs=0.003)
    assert max(abs(it - height) for it in heights) < 0.015
    assert not rig.trouble


@pytest.mark.sampled(3)
@pytest.mark.parametrize("referenced", (True, False))
@pytest.mark.parametrize("buttons", ["up", "out", "up out", "up in", "up out cw"])
def test_no_combination_of_buttons_brings_the_hook_into_the_tip(buttons, referenced):
    rig = Rig("jib", 100, {"hoist": 4.9, "reach": 1.5}, referenced=referenced)
    heights = rig.record(lambda: rig.body.position)
    for _ in range(2):
        rig.hold(6, *buttons.split(), "fast")
        rig.wait(0.2)
    assert max(heights) < (5.015 if referenced else 5.13)
    assert not rig.trouble


def test_at_the_tip_switch_the_boom_may_come_in_but_not_go_out():
    rig = Rig("jib", 100, {"hoist": 5.11, "reach": 1.5}, referenced=False)
    rig.hold(3, "out")
    assert rig.plant.reach.position == pytest.approx(1.5, abs=1e-4)
    rig.hold(3, "in")
    assert rig.plant.reach.position < 1.49


def test_overloaded_it_only_brings_the_boom_in_and_slowly():
    rig = Rig("jib", 700, {"hoist": 2, "reach": 1.5, "slew": 1})
    for button in ("out", "cw", "ccw", "up"):
        rig.hold(2, button, "fast")
        rig.wait(0.1)
    assert [body.position for body in rig.plant.axes.values()] == pytest.approx([2, 1.5, 1])
    speeds = rig.record(lambda: -rig.plant.reach.speed)
    rig.hold(8, "in", "fast")
    assert max(speeds) == pytest.approx(0.05, abs=0.005)
    assert (rig.body.position, rig.trouble) == (pytest.approx(2, abs=0.015), [])


def test_a_slew_drive_that_pushes_through_its_brake_is_cut_off():
    rig = Rig("jib", 0, {"slew": 1})
    rig.press("cw")
    rig.until(lambda: rig.plant.slew.brake_closed == 0, within=3)
    rig.release()
    rig.until(lambda: rig.plant.slew.brake_closed == 1)
    start = rig.plant.slew.position
    rig.inject("drive-runaway", "slew")
    rig.wait(3)
    assert not rig.plant.slew.driven
    assert rig.plant.slew.position == pytest.approx(start, abs=math.radians(3))


@pytest.mark.parametrize("axis", ("hoist", "reach", "slew"))
def test_a_fault_on_one_axis_stops_all_three(axis):
    rig = Rig("jib", 500, {"hoist": 2, "reach": 1})
    rig.press("up", "out", "cw", "fast")
    rig.wait(6)
    assert all(body.speed > 0.02 for body in rig.plant.axes.values())
    rig.inject("drive-trip", axis)
    rig.settle(within=5)
    assert rig.trouble == ["drive-trip"]


def test_the_rescue_key_gives_the_boom_its_quick_stop():
    rig = Rig("jib", 0, {"hoist": 1, "reach": 2})
    rig.hold(1.7, "in", "fast")
    rig.press("rescue")
    rig.wait(1.5)
    speeds = rig.record(lambda: abs(rig.plant.axes["reach"].drive_speed))
    rig.wait(2)
    assert max(speeds) < 0.01


def test_a_blind_catch_opens_no_brake_on_torque_that_pushes_down():
    rig = Rig("jib", 75)
    rig.wait(2.06)
    rig.inject("encoder-noise", "hoist")
    rig.wait(0.13)
    rig.press("rescue")
    rig.wait(0.1)
    rig.hold(2.3, "down")
    rig.wait(0.1)
    before = rig.body.position
    rig.hold(3, "down")
    assert rig.body.position < before - 0.01 and not rig.hazards


def test_the_boom_waits_while_the_hoist_takes_up_slack():
    rig = Rig("jib", 200, {"hoist": 3, "reach": 1.5}, floor=2.9)
    rig.hold(5, "down", "fast")
    rig.settle()
    reach = rig.plant.axes["reach"]
    rig.press("up", "out", "fast")
    rig.until(lambda: rig.body.tension)
    assert reach.position == pytest.approx(1.5, abs=0.002)
    rig.wait(3)
    assert reach.position > 1.55 and not rig.trouble
