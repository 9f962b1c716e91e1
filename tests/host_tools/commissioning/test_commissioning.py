"""The guided first start, on machines that are and are not as described."""

import re

import pytest

from board_rig import Bench, plugged_in
from pawl.control import frame
from pawl.service.storage import CALIBRATION
from pawl_sim.errors import Failure
from pawl_sim.loading import find_machine
from pawl_tools.commissioning.guide import commission
from pawl_tools.commissioning.person import Act
from pawl_tools.commissioning.rehearsal import StandIn
from pawl_tools.link.stored import open_calibration
from rig import variant

QUICK = ("platform", "tow")
LONG = [
    pytest.param(machine, marks=pytest.mark.slow)
    for machine in ("bungee", "utility", "davit", "jib")
]
TRAVEL = {"axis.hoist.travel.high": "2 m"}
SHORT = variant("utility", TRAVEL)


@pytest.fixture(autouse=True)
def less_patience(monkeypatch):
    monkeypatch.setattr("pawl_tools.commissioning.session._PATIENCE", 15.0)


def new_bench(folder, built=None):
    return Bench(SHORT, folder, real=built, referenced=False, at=1.7)


def guide(bench, only=None, person=StandIn):
    commission(bench.connect(), person(bench.line), only)


def stored(bench):
    return open_calibration((bench.folder / CALIBRATION).read_bytes())


def misread(bench, change):
    """Put a wiring mistake between the machine and the board's inputs."""
    tick = bench.board.tick

    def changed(inputs):
        inputs = list(inputs)
        change(inputs)
        return tick(inputs)

    bench.board.tick = changed


def leaving_at(words):
    class Leaver(StandIn):
        def instruct(self, text, cue):
            if words in text:
                raise KeyboardInterrupt
            super().instruct(text, cue)

    return Leaver


@pytest.mark.parametrize("machine", [*QUICK, *LONG])
def test_every_bundled_machine_can_be_rehearsed(pawl, machine):
    ran = pawl("commission", "--rehearse", machine)
    assert ran.status == 0 and ran.out.rstrip().endswith("the results are on the board.")


@pytest.mark.sampled(1)
@pytest.mark.parametrize("gain", [pytest.param(1.15, marks=pytest.mark.slow), -0.9])
def test_it_measures_the_machine_as_built_and_the_board_then_works_by_that(tmp_path, gain):
    """The load cell has an offset and another span, and the low switch is 6 cm higher."""
    built = variant("utility", TRAVEL | {"axis.hoist.travel.switch_below": "0.04 m"})
    bench = new_bench(tmp_path, built)

    def offset_cell(inputs):
        at = frame.IN_AXES + frame.IN_LOAD
        inputs[at] = round(gain * inputs[at]) - 400_000

    misread(bench, offset_cell)
    guide(bench)
    assert not bench.hazards
    measured = stored(bench).axes["hoist"]
    assert measured.switch_low / 1e6 == pytest.approx(-0.04, abs=0.005)
    assert measured.low - measured.switch_low == pytest.approx(100_000, abs=10)

    bench.inject("controller-reset")
    bench.wait(1.5)
    bench.do(load=80)
    bench.wait(2)
    board = bench.connect()
    bench.press("down")
    bench.until(lambda: bench.limit == "switch-low", 60)
    bench.move(0.1, "down")
    bench.move(2, "up")
    assert bench.output(frame.OUT_REFERENCED)
    bench.move(8, "go")
    sample = board.fresh_sample().axes["hoist"]
    assert sample.load == pytest.approx(80, abs=0.5)
    assert bench.body.position == pytest.approx(measured.presets[0] / 1e6, abs=0.01)


@pytest.mark.slow
def test_it_can_be_left_and_goes_on_where_it_was_after_a_power_cut(tmp_path, capsys):
    with pytest.raises(Failure, match="Left at switches"):
        guide(new_bench(tmp_path), person=leaving_at("hold fast"))
    assert "hold up" in capsys.readouterr().out
    with pytest.raises(Failure, match="Left at drive"):
        guide(new_bench(tmp_path), person=leaving_at("limit switch stops it"))
    said = capsys.readouterr().out
    assert "Press and hold fast" in said and "Press and hold up" not in said
    bench = new_bench(tmp_path)
    assert stored(bench).done == ["switches", "zero", "direction"]
    guide(bench)
    assert capsys.readouterr().out.count("Passed before") == 3 and len(stored(bench).done) == 9


@pytest.mark.sampled(1)
@pytest.mark.parametrize(("high", "floor"), [(0.5, None), (2.0, 1.45)])
def test_a_run_that_uses_up_the_way_leaves_the_next_one_room(tmp_path, high, floor):
    machine = variant("utility", {"axis.hoist.travel.high": f"{high} m"})
    bench = Bench(machine, tmp_path, at=high - 0.05, floor=floor)
    guide(bench, "drive")
    assert stored(bench).done == ["drive"] and not bench.fault


def test_the_tool_itself_moves_nothing(tmp_path):
    class Bystander(StandIn):
        def _hold(self, *controls):
            pass

    bench = new_bench(tmp_path)
    person = Bystander(bench.line)
    go_on = bench.line.each_tick

    def watch():
        assert not bench.brake_released and bench.body.motor_torque == 0
        go_on()

    bench.line.each_tick = watch
    with pytest.raises(Failure, match="did not start"):
        commission(bench.connect(), person, "travel")


def test_swapped_buttons_are_named(tmp_path):
    bench = new_bench(tmp_path)
    up, down = (bench.simulation.settings["switches"].index(name) for name in ("up", "down"))

    def swap(inputs):
        closed = inputs[frame.IN_SWITCHES]
        differ = (closed >> up ^ closed >> down) & 1
        inputs[frame.IN_SWITCHES] ^= differ << up | differ << down

    misread(bench, swap)
    with pytest.raises(Failure, match="down changed instead of up"):
        guide(bench)
    assert not stored(bench).done


def test_a_bridged_limit_switch_is_named(tmp_path):
    bench = new_bench(tmp_path)

    def bridge(inputs):
        inputs[frame.IN_SWITCHES] |= 1 << bench.simulation.settings["switches"].index(
            "hoist.limit_high"
        )

    misread(bench, bridge)
    with pytest.raises(Failure, match="limit_high never changed"):
        guide(bench)


@pytest.mark.parametrize(
    ("fault", "step", "message"),
    [
        ("limit-wire-cut", "switches", "hoist.limit_high still reads as operated"),
        ("loadcell-absent", "zero", "never changes"),
        ("encoder-reversed", "direction", "swap the encoder's A and B"),
        ("drive-dead", "direction", "no-torque"),
        ("brake-worn", "brake", "brake-slip"),
    ],
)
def test_a_mistake_in_the_machine_fails_its_step_and_is_named(tmp_path, fault, step, message):
    bench = new_bench(tmp_path)
    bench.inject(fault)
    with pytest.raises(Failure, match=f"(?s)^{step} did not pass.*{message}"):
        guide(bench, step)


def test_a_machine_that_runs_the_wrong_way_is_told_how_to_mend_it(tmp_path):
    class SawItGoDown(StandIn):
        def agrees(self, text, cue):
            return super().agrees(text, cue) and cue.act != Act.WENT_FORWARD

    with pytest.raises(Failure, match="reverse the motor AND swap"):
        guide(new_bench(tmp_path), "direction", SawItGoDown)


def test_a_wrongly_given_weight_is_not_stored(tmp_path):
    class Mistaken(StandIn):
        def gives(self, text, unit, cue):
            return super().gives(text, unit, cue) * 2.2

    bench = new_bench(tmp_path)
    with pytest.raises(Failure, match=r"reads 4[56]% of what"):
        guide(bench, "span", Mistaken)
    assert not (tmp_path / CALIBRATION).exists()


class Forgetful(StandIn):
    """Leaves 30 kg on the hook, and owns up when asked."""

    def _act(self, cue):
        if cue.act != Act.LOAD or cue.share:
            yield from super()._act(cue)


@pytest.mark.parametrize(("first", "step"), [(True, "zero"), (False, "zero"), (False, "span")])
def test_a_load_left_on_the_hook_is_questioned_and_not_zeroed(tmp_path, capsys, first, step):
    bench = Bench(SHORT, tmp_path, at=1.7, load=4)
    if not first:
        guide(bench, "zero")
    bench.do(load=34, over=1)
    bench.wait(3)
    with pytest.raises(Failure, match="The zero is left as it was"):
        guide(bench, step, Forgetful)
    said = capsys.readouterr().out
    assert re.search(r"raises the overload limit by (29\.\d|30\.\d) kg", said)
    assert bench.connect().fresh_sample().axes["hoist"].load == pytest.approx(34, abs=0.5)


def test_a_zero_that_has_truly_moved_is_stored_once_that_is_confirmed(tmp_path, capsys):
    bench = Bench(SHORT, tmp_path, at=1.7, load=4)
    guide(bench, "zero")
    assert "truly no load" not in capsys.readouterr().out

    def drift(inputs):
        inputs[frame.IN_AXES + frame.IN_LOAD] += 70_000  # 5 kg

    misread(bench, drift)
    guide(bench, "zero")
    assert "truly no load" in capsys.readouterr().out
    assert bench.connect().fresh_sample().axes["hoist"].load == pytest.approx(4, abs=0.5)


def test_a_weight_that_is_heavier_than_was_said_is_questioned(tmp_path, capsys):
    class Understating(StandIn):
        def gives(self, text, unit, cue):
            return super().gives(text, unit, cue) * 0.8

        def agrees(self, text, cue):
            return super().agrees(text, cue) and "truly weigh" not in text

    with pytest.raises(Failure, match="The span is left as it was"):
        guide(Bench(SHORT, tmp_path, at=1.7), "span", Understating)
    assert re.search(r"raises the overload limit by 2[45]\.\d kg", capsys.readouterr().out)
    assert not (tmp_path / CALIBRATION).exists()


def test_a_brake_that_has_failed_is_tested_before_a_step_that_must_lift(tmp_path, capsys):
    bench = new_bench(tmp_path)
    bench.inject("brake-worn")
    with pytest.raises(Failure, match="brake-slip"):
        guide(bench, "brake")
    bench.release()
    bench.simulation.repair()
    guide(bench, "direction")
    assert "only lowers until it is tested" in capsys.readouterr().out
    assert not bench.output(frame.OUT_FAILED_BRAKES)


def test_a_load_that_the_motor_is_holding_comes_before_all_else(tmp_path):
    bench = Bench(SHORT, tmp_path, at=1.7, load=100)
    bench.hold(1.5, "down")
    bench.inject("brake-stuck-open")
    bench.until(lambda: bench.state == "holding")
    with pytest.raises(Failure, match=r"holding the load\. Lower it"):
        guide(bench, "travel")


def test_the_steps_of_an_earlier_release_stay_passed(tmp_path, capsys):
    released = ["switches", "zero", "direction", "travel", "presets", "span", "brake"]
    bench = new_bench(tmp_path)
    bench.connect().store_calibration({"machine": "utility", "axes": {}, "done": released}, False)
    guide(bench, "zero")
    assert "Still to do: drive, torque." in capsys.readouterr().out


def test_a_rehearsal_shows_the_flaws_of_the_file_and_of_the_option(pawl, tmp_path):
    text = find_machine("utility").read_text(encoding="utf-8")
    file = tmp_path / "winch.toml"
    file.write_text(text + "\n[axis.hoist.flaws]\ndead_band = 0.04\n", encoding="utf-8")
    flaws = ("--flaw", "offset=0.01", "--flaw", "hoist.brake.close-delay=60 ms")
    ran = pawl("commission", "--rehearse", file, "--step", "drive", *flaws)
    assert ran.status == 0 and "offset of +1.0% and a dead band of 4.0%" in ran.out
    assert "shuts in 60 ms" in ran.out


@pytest.mark.parametrize(
    ("flaw", "message"),
    [
        ("ramp=10", "no unit"),
        ("ramp", "ramp"),
        ("rmap=10 s", "ramp"),
        ("offset=3", "offset"),
        ("=1", "no key"),
        ("slew.ramp=1 s", "slew is no axis"),
        ("load.x=1", "not a table"),
        ("least_frequency=1 Hz", "cannot have the flaw least_frequency"),
        ("brake.switch=false", "other wiring"),
    ],
)
def test_a_flaw_that_makes_no_sense_is_refused(pawl, flaw, message):
    ran = pawl("commission", "--rehearse", "utility", "--flaw", flaw)
    assert ran.status == 2 and message in ran.err and "Commissioning" not in ran.out


def test_a_flaw_needs_a_rehearsal(pawl):
    ran = pawl("commission", "--flaw", "encoder_reversed")
    assert ran.status == 2 and "--rehearse" in ran.err


def test_a_hook_that_lands_before_the_low_switch_leaves_that_switch_as_described(tmp_path, capsys):
    bench = Bench(SHORT, tmp_path, referenced=False, at=1.7, floor=0.3)
    guide(bench, "travel")
    measured = stored(bench).axes["hoist"]
    assert measured.switch_low is None and measured.low / 1e6 == pytest.approx(0.3, abs=0.15)
    assert "slack-rope" in capsys.readouterr().out


def test_a_board_with_a_damaged_calibration_is_commissioned_afresh(tmp_path):
    (tmp_path / CALIBRATION).write_bytes(b"pawl calib")
    bench = new_bench(tmp_path)
    guide(bench, "direction")
    assert stored(bench).done == ["direction"] and not bench.fault


def test_the_command_takes_typed_answers_over_a_serial_port(pawl, tmp_path, monkeypatch):
    answers = iter(["", "1,500 m", "heavy", "30 cm"])
    monkeypatch.setattr("builtins.input", lambda prompt: next(answers))
    bench = Bench("bungee", tmp_path, at=149.7)
    with plugged_in(bench) as port:
        ran = pawl("commission", "--port", port, "--step", "Zero")
    assert ran.status == 0 and "Still to do: switches, direction" in ran.out
    assert not list(answers) and stored(bench).done == ["zero"]
    per_kg = bench.connect().info.axes[0].counts_per_tonne / 1000
    assert abs(stored(bench).axes["hoist"].load_zero) < 0.2 * per_kg


def test_the_end_of_input_leaves_the_guide(pawl, tmp_path, monkeypatch):
    def end(prompt):
        raise EOFError

    monkeypatch.setattr("builtins.input", end)
    with plugged_in(new_bench(tmp_path)) as port:
        ran = pawl("commission", "--port", port, "--step", "zero")
    assert ran.status == 1 and "Left at zero" in ran.err


def test_an_unknown_step_lists_those_of_the_machine(pawl):
    ran = pawl("commission", "--rehearse", "tow", "--step", "span")
    assert ran.status == 2 and "Choose from switches, direction" in ran.err
