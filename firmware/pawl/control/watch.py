"""Checks whichever of motor and brake has the load: on every tick, and in every state."""

from pawl.control import codes, frame
from pawl.control.axis import DOUBT_ENCODER
from pawl.control.hold import BRAKE, MOTOR

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pawl.control.servo import ServoAxis

_DRIVEN = frame.TORQUE_RATED // 4  # a torque that shows the drive at work


class LoadWatch:
    def __init__(self, axis: "ServoAxis") -> None:
        self._axis = axis

    def check(self, moved: int) -> None:
        axis = self._axis
        holder = axis.hold.holder
        if holder == MOTOR:
            self._check_motor(moved)
        elif holder == BRAKE and (axis.brakes.fitted or axis.hangs):
            self._check_brake(moved)

    def _check_motor(self, moved: int) -> None:
        axis = self._axis
        guard = axis.guard
        loop = axis.loop
        sequence = axis.sequence
        blind = axis.doubts & DOUBT_ENCODER
        # Where the encoder cannot show that the motor has let go, the drive's feedback must.
        # In a rescue it may, but late. There, torque that goes while the speed holds is a landing.
        gaining = sequence.rescuing and axis.encoder.speed < loop.speed - (guard.speed_band >> 2)
        unseen = blind or gaining or sequence.on_torque
        if unseen and guard.lost_torque(loop.speed, self._inertia_torque()):
            axis.trip(codes.F_NO_TORQUE)
        elif axis.state == codes.BRAKING:
            return  # the brake is on its way, and the motor only eases the stop
        elif not blind:
            fault = guard.check(loop.speed, loop.error - moved)
            if sequence.rescuing and loop.speed < 0 and axis.encoder.speed > guard.speed_band >> 2:
                fault = codes.F_WRONG_DIRECTION  # before the loop chases it, and sheds the torque
            if fault:
                self._motor_failed(fault)
        elif abs(axis.encoder.speed) > guard.blind_overspeed:
            axis.trip(codes.F_OVERSPEED)
        elif sequence.rescuing and axis.state == codes.RUN and sequence.descent.rises(moved):
            axis.trip(codes.F_WRONG_DIRECTION)

    def _inertia_torque(self) -> int:
        axis = self._axis
        if axis.state == codes.BRAKING or axis.sequence.descent.trying:
            return axis.guard.stop_torque
        return 0 if axis.steady() else axis.guard.ramp_torque

    def _motor_failed(self, fault: int) -> None:
        axis = self._axis
        loop = axis.loop
        loop.trim = 0  # it has been chasing the fault
        # Slower than asked, or rising with no torque to do so: that is the encoder's fault alone.
        speed = axis.encoder.speed
        lifting = axis.feedback.torque > loop.holding_torque + loop.friction_torque
        lifting = lifting and speed > 0 and loop.lowering_torque() > _DRIVEN
        harmless = fault != codes.F_OVERSPEED and speed >= loop.speed and not lifting
        if axis.sequence.rescuing and harmless:
            axis.pass_over(fault)  # the drive keeps a creep speed well enough by itself
        else:
            axis.trip(fault)

    def _check_brake(self, moved: int) -> None:
        axis = self._axis
        hold = axis.hold
        sequence = axis.sequence
        blind = axis.doubts & DOUBT_ENCODER != 0
        driven = axis.feedback.torque > _DRIVEN
        rope = axis.rope
        gentle = rope is not None and not (rope.surging or axis.doubts or axis.enabled())
        way = hold.runs(moved, blind, gentle)
        brakes = axis.brakes
        if (axis.state == codes.BRAKING or blind) and brakes.fitted and brakes.all_stuck_open():
            self.brake_failed(codes.F_BRAKE_NOT_SHUT)
        elif not way or sequence.explains_slip(way):
            return
        elif way > 0 and axis.hangs and hold.stopped and (driven or not blind):
            # Gravity does not do that.
            if axis.enabled():
                axis.drive_wild = driven
                axis.trip(codes.F_SPEED_DEVIATION)
            elif axis.controller.reaction != codes.ISOLATE:
                axis.trip(codes.F_MOVED_AT_REST)
            return
        elif hold.proved or hold.overdue() or blind:  # blind, no later proof could clear it
            self.brake_failed(codes.F_BRAKE_SLIP)
        if axis.may_run():
            sequence.take_load_back()

    def brake_failed(self, fault: int) -> None:
        axis = self._axis
        brakes = axis.brakes
        shut = brakes.fitted & ~brakes.released
        brakes.fail(shut & brakes.amiss() if fault == codes.F_BRAKE_NOT_SHUT else shut)
        if not axis.hold.failed_at:
            axis.trip(fault)
        # A second brake that was still open gets its turn before the motor keeps the load.
        axis.hold.failed_at = 0 if brakes.released else abs(axis.loop.holding_torque) + 1
