"""The commands against the built image on the emulated Pico, through real mpremote and pyserial."""

import csv
import json
import time

import pytest
from mpremote.transport_serial import SerialTransport

from pawl.service.storage import CALIBRATION, RECORDS, SETTINGS, TRACE
from pawl_tools.build import image
from pawl_tools.build.boards import load_board
from pawl_tools.build.firmware import build_files
from pawl_tools.build.pins import plan_pins
from pawl_tools.commissioning.guide import commission
from pawl_tools.commissioning.rehearsal import StandIn
from pawl_tools.emulator.chip import Pico
from pawl_tools.emulator.runtime import pico_runtime
from pawl_tools.emulator.simulated import SimulatedLine
from pawl_tools.emulator.terminal import serial_port
from pawl_tools.link.connection import Board, connect
from pawl_tools.link.ports import SerialLine
from pawl_tools.link.stored import open_calibration
from rig import Rig, bundled, variant

pytestmark = pytest.mark.pico


@pytest.fixture
def by_its_clock(monkeypatch):
    """The host's patience is measured in the emulator's time, which is far slower."""

    def use(pico):
        # A little of the real clock as well, so that an emulator that has died ends the test.
        monkeypatch.setattr(SerialLine, "now", lambda line: pico.time + time.monotonic() / 100)

    return use


def on_the_pico(machine, **start):
    rig = Rig(machine, runtime=pico_runtime(machine), **start)
    return rig, rig.simulation.runtime.pico


def test_flash_installs_twice_and_keeps_stored_data_and_a_cut_one_will_not_move(
    pawl, by_its_clock, monkeypatch
):
    """Nothing is wired to this board, so it starts with its emergency stop open."""
    pico, tow = Pico(image.read_stock()), bundled("tow")
    flash = ("flash", "tow", "--board", "pico", "--port")
    edges = []
    pico.watch(plan_pins(tow, load_board("pico")).pins["heartbeat"], edges.append)
    pico.run(0.5)

    def faults():
        ran = pawl("log", "--json", "--port", port)
        assert ran.status == 0, ran.err
        return [entry["name"] for entry in json.loads(ran.out)["faults"]]

    with serial_port(pico) as port:
        ran = pawl(*flash, port)
        assert ran.status == 0, ran.err
        by_its_clock(pico)
        [first] = faults()
        with connect(port) as board:
            board.store_calibration({"machine": "tow", "axes": {}, "done": ["switches"]}, False)
    assert edges and first != "watchdog-reset"
    calibration = pico.files[CALIBRATION]

    def pull_the_cable(repl, command, run=SerialTransport.exec):
        if "draft.write" in command:
            raise OSError
        return run(repl, command)

    with serial_port(pico) as port, monkeypatch.context() as patch:
        patch.setattr(SerialTransport, "exec", pull_the_cable)
        assert "cut short" in pawl(*flash, port).err
    assert SETTINGS not in pico.files
    pico.power_cycle()
    edges.clear()
    with serial_port(pico) as port:
        assert faults() == [first, "bad-settings"] and not edges
        assert pawl(*flash, port).status == 0
        assert faults() == [first, "bad-settings", first] and edges
    assert pico.files.items() >= (build_files(tow, "pico") | {CALIBRATION: calibration}).items()


def test_monitor_and_log_follow_a_modbus_lift_in_which_no_tick_allocates(
    pawl, by_its_clock, tmp_path
):
    rig, pico = on_the_pico(bundled("davit"), load=4000, at=3)
    by_its_clock(pico)
    rig.press("up", "fast")
    with serial_port(pico, rig.simulation.step) as port:
        ran = pawl("monitor", "--port", port, "--seconds", 1, "--csv", tmp_path / "lift.csv")
    assert ran.status == 0 and "Gravity lifeboat davit" in ran.out
    with (tmp_path / "lift.csv").open() as file:
        last = list(csv.DictReader(file))[-1]
    assert last["hoist.brake_release"] == "1" and float(last["hoist.speed_estimate"]) > 0.05
    assert float(last["hoist.estimate"]) == pytest.approx(rig.body.position, abs=0.1)

    rig.release()
    rig.press("estop")
    with serial_port(pico, rig.simulation.step) as port:
        ran = pawl("log", "--port", port, "--report", tmp_path / "fault.html")
    assert ran.status == 0 and "F1 emergency-stop" in ran.out, ran.err
    assert "estop operated" in (tmp_path / "fault.html").read_text(encoding="utf-8")
    assert {RECORDS, TRACE} <= pico.files.keys() and rig.trouble == ["emergency-stop"]
    assert rig.simulation.runtime.close()["alloc_bytes"] == 0


def commission_a_short_winch(only):
    machine = variant("utility", {"axis.hoist.travel.high": "0.5 m"})
    rig, pico = on_the_pico(machine, at=0.4, referenced=False)
    line = SimulatedLine(rig.simulation, pico.usb)
    commission(Board(line), StandIn(line), only)
    assert not rig.hazards and "tick-overrun" not in rig.trouble
    return open_calibration(pico.files[CALIBRATION])


def test_commission_stores_a_zero_and_the_controller_starts_afresh_with_it():
    calibration = commission_a_short_winch("zero")
    assert calibration.done == ["zero"] and abs(calibration.axes["hoist"].load_zero) < 3000


@pytest.mark.slow
def test_every_step_of_commission_passes():
    calibration = commission_a_short_winch(None)
    assert len(calibration.done) == 9
    assert calibration.axes["hoist"].switch_low / 1e6 == pytest.approx(-0.1, abs=0.005)
