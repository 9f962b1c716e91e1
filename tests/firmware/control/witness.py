"""Holds the controller's outputs against the plant's truth, on every tick.

The judge sees only the plant. This sees what it cannot: the wires, and what the lamp says.
"""

import math
from collections import defaultdict

from pawl.control import codes, frame
from pawl_sim.description.machine import BUTTONS

DEBOUNCE = 0.03
A_MOMENT = 0.2  # the controller can only know what the torque was so long ago
# With one of these, the load can move whatever the controller asks for.
UNRULY = (
    "brake-",
    "drive-runaway",
    "drive-one-way",
    "contactor-",
    "encoder-",
    "rope-",
    "gear-",
    "snag",
)


class Witness:
    def __init__(self, simulation):
        self.simulation, self.plant = simulation, simulation.plant
        # A stick's pulse comes every 20 ms, and the median of three takes two more.
        self.debounce = DEBOUNCE + 0.07 * bool(self.plant.machine.pendant.stick)
        self.complaints = defaultdict(list)  # by topic
        self.unruly = False
        self.before = list(simulation.outputs)
        self.controller = simulation.runtime.controller
        self.held = False
        self.interrupted = self.pressed = self.last_held = self.last_reset = -math.inf
        self.last_tested = self.last_key = -math.inf
        self.torque_shown = dict.fromkeys(self.plant.axes, -math.inf)
        self.torque_gone = dict.fromkeys(self.plant.axes, -math.inf)
        self.limit_free = {}

    def __call__(self):
        self.now, outputs = self.plant.time, self.simulation.outputs
        controller = self.simulation.runtime.controller
        restarted = controller is not self.controller or not any(outputs)
        self.controller = controller
        self.follow_the_pendant(outputs, restarted)
        if not restarted:
            self.faults_latch(self.before[frame.OUT_FAULT], outputs[frame.OUT_FAULT])
        for index, body in enumerate(self.plant.axes.values()):
            at = frame.OUT_AXES + index * frame.OUT_AXIS_SIZE
            before, after = self.before[at:], outputs[at:]
            self.outputs_are_in_range(body, after)
            self.a_start_is_earned(body, before, after)
            self.limits_are_kept(body)
            if body.axis.brake and not restarted:
                self.proofs_are_true(body, before, after)
        self.before = list(outputs)

    def expect(self, topic, holds, complaint):
        if not holds:
            self.complaints[topic].append(f"{self.now:.3f} s: {complaint}")

    def follow_the_pendant(self, outputs, restarted):
        plant, now = self.plant, self.now
        held = bool(plant.contacts.stuck) or not plant.pressed.isdisjoint(BUTTONS)
        if held and not self.held:
            self.pressed = now
        self.held = held
        self.last_held = now if held else self.last_held
        self.last_reset = now if "reset" in plant.pressed else self.last_reset
        self.last_key = now if "rescue" in plant.pressed else self.last_key
        if "test" in plant.pressed or (
            plant.contacts.stuck and "test" in plant.contacts.stuck_buttons
        ):
            self.last_tested = now
        # A rescue passes over a sensor's fault without a fresh press.
        tripped = outputs[frame.OUT_FAULT] and not self.before[frame.OUT_FAULT]
        tripped = tripped and now - self.last_key > DEBOUNCE
        if restarted or tripped or outputs[frame.OUT_RESETS] != self.before[frame.OUT_RESETS]:
            self.interrupted = now
        if not self.simulation.judge.pendant.awake:
            self.last_held = self.last_reset = now  # it may finish what it saw before a hang

    def faults_latch(self, before, after):
        reset = self.now - self.last_reset <= DEBOUNCE  # another may trip on the same tick
        if before and not after:
            self.expect("latch", reset, "cleared with no reset")
        elif before and after != before and not reset:
            # A tow's stop button ends every run, and is the cause of nothing.
            self.expect("first", before == codes.F_STOP_BUTTON, f"F{after} replaced F{before}")

    def outputs_are_in_range(self, body, outputs):
        command, enable, brake = outputs[:3]
        axis = body.axis
        in_range = (
            (0 if axis.engine else -frame.COMMAND_FULL) <= command <= frame.COMMAND_FULL
            and enable in ((0, 1, 3) if axis.engine else (0, 1))
            and 0 <= brake <= bool(axis.brake) + 2 * bool(axis.second_brake)
        )
        self.expect("range", in_range, "an output is out of range")
        self.expect("range", enable or not (brake or command), "brake or command, drive off")

    def a_start_is_earned(self, body, before, after):
        asked = self.now - self.last_held <= self.debounce
        slot = frame.OUT_BRAKE if body.axis.brake else frame.OUT_ENABLE
        if after[slot] and not before[slot]:
            # The key heeds only `down`, so a press counts though another button has stuck.
            rescuing = self.simulation.judge.pendant.rescuing
            fresh = self.pressed >= self.interrupted - DEBOUNCE or rescuing
            self.expect("start", asked, "it started with no button held")
            self.expect("start", fresh, "it started without a fresh press")
        elif after[frame.OUT_ENABLE] and not before[frame.OUT_ENABLE]:
            catching = after[frame.OUT_STATE] == codes.HOLDING
            self.expect("start", asked or catching, "the drive came on unasked, and for no slip")

    def proofs_are_true(self, body, before, after):
        now, rated = self.now, body.axis.motor.torque
        torque = abs(body.motor_torque)
        if body.driven and torque >= min(0.2 * rated, 0.4 * abs(body.pull)):
            self.torque_shown[body.name] = now
        if torque <= 0.25 * rated:
            self.torque_gone[body.name] = now
        if after[frame.OUT_BRAKE] and not before[frame.OUT_BRAKE]:
            shown = now - self.torque_shown[body.name] < A_MOMENT
            self.expect("proof", shown, "no torque behind the brake")
        proved = before[frame.OUT_STATE] == codes.PROVE_BRAKE and after[frame.OUT_STATE] in (
            codes.REST,
            codes.PROVE_TORQUE,
        )
        if proved and now - self.last_tested > A_MOMENT:  # a test ends with the motor pushing
            gone = now - self.torque_gone[body.name] < A_MOMENT
            self.expect("proof", gone, "the brake counts as proved, with the motor helping")

    def limits_are_kept(self, body):
        if not body.axis.travel:
            return
        plant, motion = self.plant, body.axis.motion
        to_stop = 3.0 if body.axis.screw else motion.speed / motion.quick_ramp + 0.5
        for end, sign in (("high", 1), ("low", -1)):
            name = f"{body.name}.limit_{end}"
            closed = plant.inputs[frame.IN_SWITCHES] & plant.contacts.bit[name]
            if closed or plant.pressed & {"rescue", "lever"} or name not in self.limit_free:
                self.limit_free[name] = self.now
            elif self.now - self.limit_free[name] > to_stop and not self.unruly:
                stopped = body.drive_speed * sign < 0.06 * motion.speed
                # A load that floats there sinks a little when the chain takes its motor away.
                cut = not (plant.drive_supplied or body.brake_asked)
                self.expect("limits", stopped or cut, f"it ran into {name}")
