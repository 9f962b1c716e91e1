"""The sequence by which brake and motor hand the load over.

    REST -> PROVE_TORQUE -> RELEASE -> RUN <-> FLOAT -> SET -> PROVE_BRAKE -> REST

From any of these, a motor that fails leads to BRAKING, and a brake that fails to HOLDING.
"""

from pawl.control import codes, frame
from pawl.control.axis import DOUBT_BRAKE_SWITCH, DOUBT_ENCODER, DOUBT_LOAD
from pawl.control.catch import Catch
from pawl.control.fixed import clamp
from pawl.control.guards import Descent
from pawl.control.hold import BRAKE, MOTOR, MOTOR_FOR_BRAKE
from pawl.control.proving import FAILED, PASSED, BrakeProof, TorqueProof
from pawl.control.torque_loop import TorqueLoop

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pawl.control.servo import ServoAxis

_ANY_TORQUE = 4 * frame.TORQUE_RATED
_SHARED = -1  # the brake had a share of the load, so the motor's torque does not weigh it


class Sequence:
    def __init__(self, settings: dict, axis: "ServoAxis") -> None:
        self._axis = axis
        self._loop = loop = axis.loop
        self._brakes = axis.brakes
        self._hold = axis.hold
        self._motion = axis.motion
        feedback = axis.feedback
        torque = TorqueLoop(settings["torque_loop"], loop, feedback)
        self.torque_proof = TorqueProof(settings["torque_proof"], loop, torque, feedback)
        self._brake_proof = BrakeProof(settings["brake_proof"], loop, torque, feedback)
        self._catch = Catch(settings["catch"], axis.encoder, loop, torque, feedback)
        self.descent = Descent(axis)
        self.on_torque = False  # the brake is opening, and the torque loop still has the drive
        self.rescuing = False  # this move is a rescue
        self._carried = _ANY_TORQUE
        self._excused = False  # a slip has been put down to the motor, and the next will not be

    def step(self, moved: int) -> int:
        """Return the command, as each state does."""
        state = self._axis.state
        if state == codes.RUN:
            return self._run(moved)
        if state == codes.REST:
            self._rest()
        elif state == codes.PROVE_TORQUE:
            return self._prove_torque()
        elif state == codes.RELEASE:
            return self._release(moved)
        elif state == codes.FLOAT:
            return self._float(moved)
        elif state == codes.SET:
            return self._set(moved)
        elif state == codes.PROVE_BRAKE:
            return self._prove_brake()
        elif state == codes.HOLDING:
            return self._holding(moved)
        elif state == codes.BRAKING:
            return self._braking()
        return 0

    def _rest(self) -> None:
        if not self._axis.request.test:
            self._brakes.tested = 0
        if self._wanted():
            self._begin_torque_proof()

    def _begin_torque_proof(self) -> None:
        rope = self._axis.rope
        self.torque_proof.begin(not rope or rope.empty_hook())
        self._axis.enter(codes.PROVE_TORQUE)

    def _prove_torque(self) -> int:
        """Against the shut brake, show that the motor can carry the load."""
        axis = self._axis
        proof = self.torque_proof
        if not self._wanted():
            self._come_to_rest()
        elif not axis.enabled():
            if axis.feedback.quiet:
                axis.enable(frame.ENABLE_RUN)
            elif axis.timer > proof.first_patience:
                axis.trip(codes.F_NO_TORQUE)
            return 0
        elif self._brakes.fitted:
            command = proof.command()
            if proof.verdict == PASSED:
                self._open_brakes(True)
            elif proof.verdict == FAILED:
                axis.trip(codes.F_NO_TORQUE)
            return command
        elif axis.feedback.fluxed:
            self._open_brakes(False)  # there is nothing to push against, and nothing to let go of
        return self._loop.standing(self._loop.holding_torque)

    def _open_brakes(self, on_torque: bool) -> None:
        axis = self._axis
        self.on_torque = on_torque
        self.rescuing = axis.request.rescue
        self.descent.begin(axis.doubts & DOUBT_ENCODER != 0)
        self._loop.reset()
        self._brakes.open()
        self._hold.holder = MOTOR
        axis.guard.expect(0 if axis.doubts & DOUBT_LOAD else self._loop.lowering_torque())
        axis.enter(codes.RELEASE)

    def _release(self, moved: int) -> int:
        axis = self._axis
        brakes = self._brakes
        if self.rescuing and not axis.course.direction:
            self.stop_on_brake(self._motion.eased_stop, False)
            return self._braking()
        if self.on_torque:
            if axis.timer < brakes.free_ticks and axis.encoder.still > axis.timer:
                return self.torque_proof.ease()
            self.on_torque = False
            self.torque_proof.hand_over()
        if axis.timer >= brakes.open_ticks:
            if not brakes.amiss() or (axis.request.rescue and axis.doubts & DOUBT_BRAKE_SWITCH):
                axis.enter(codes.FLOAT)
            elif axis.timer > 3 * brakes.open_ticks:
                axis.brake_not_open()
        return self._follow(0, moved)

    def _run(self, moved: int) -> int:
        axis = self._axis
        motion = self._motion
        trying = self.descent.trying
        speed = self.descent.trial_speed() if trying else motion.advance(moved, axis.keep_open)
        if axis.request.rescue and axis.course.direction:
            # An earlier move that is still stopping is no rescue yet.
            self.rescuing = self.rescuing or abs(speed) <= axis.guard.blind_overspeed
        elif self.rescuing:
            self.stop_on_brake(motion.eased_stop, False)
            return self._braking()
        if motion.run_in:
            self._shut_brakes()
        elif motion.ended() and not trying:
            axis.enter(codes.FLOAT)
        return self._follow(speed, moved)

    def _float(self, moved: int) -> int:
        """Hold the load on the motor for a moment, so that inching does not wear the brake."""
        axis = self._axis
        if axis.course.speed or self._motion.extra_speed:
            axis.enter(codes.RUN)
            return self._run(moved)
        if axis.course.direction or axis.keep_open:
            axis.timer = 0
        elif axis.timer > self._motion.float_ticks or self._hurried() or axis.request.test:
            self._shut_brakes()
        return self._follow(0, moved)

    def _hurried(self) -> bool:
        return self._axis.controller.fault != 0 or self._axis.request.rescue or self.rescuing

    def _shut_brakes(self) -> None:
        self._brakes.shut_one(not self._hurried())
        self.rescuing = False
        # After a run into the closing brake, the torque says nothing of the load.
        self._carried = self._axis.feedback.torque if self._motion.run_in else _ANY_TORQUE
        self._axis.enter(codes.SET)

    def _set(self, moved: int) -> int:
        axis = self._axis
        brakes = self._brakes
        loop = self._loop
        if brakes.since + loop.lead >= brakes.bite_ticks:
            self._motion.stop()
        stuck = brakes.amiss() & ~brakes.released
        if brakes.since > brakes.close_ticks and not stuck:
            loop.error = 0  # or false counts would wind the motor up against the brake
        command = self._follow(self._motion.run_in, moved)
        if brakes.since < brakes.close_ticks:
            if axis.course.speed and brakes.since < brakes.bite_ticks and not loop.pull_out:
                self._open_brakes(False)  # the motor has not let go of the load
        elif not stuck or self._gives_up_on_brake():
            self._hand_to_brake()
        return command

    def _gives_up_on_brake(self) -> bool:
        """A switch says that a brake has not shut. Return whether all has been tried."""
        brakes = self._brakes
        if brakes.since < 2 * brakes.close_ticks:
            return False
        self._axis.watch.brake_failed(codes.F_BRAKE_NOT_SHUT)
        if brakes.released:
            brakes.shut()
            return False
        if not brakes.all_stuck_open():
            self._hold.failed_at = 0
        return True

    def _hand_to_brake(self) -> None:
        axis = self._axis
        still = axis.encoder.still > 2 or axis.doubts & DOUBT_ENCODER != 0
        # A bounce beyond the brake's rating would be taken for its failure.
        calm = still and not (axis.rope and axis.rope.surging)
        if self._brake_still_failed():
            self.take_load_back()
        elif calm or axis.timer > self._hold.settle_ticks:
            if self._carried != _SHARED:
                self.torque_proof.note_stop(min(axis.feedback.torque, self._carried))
            self._brake_proof.begin(self._motion.way)
            self._hold.to_brake(True)
            axis.enter(codes.PROVE_BRAKE)

    def _brake_still_failed(self) -> bool:
        unweighed = self._axis.doubts & DOUBT_LOAD != 0
        return self._hold.still_failed(self._loop.holding_torque, unweighed)

    def _prove_brake(self) -> int:
        axis = self._axis
        brakes = self._brakes
        proof = self._brake_proof
        command = proof.command()
        passed = proof.verdict == PASSED
        testing = axis.request.test and not axis.controller.fault and brakes.fitted != 0
        if proof.verdict == FAILED:
            axis.trip(codes.F_NO_TORQUE if proof.pushing else codes.F_TORQUE_REMAINS)
        elif passed and testing and not proof.pushing:
            proof.push()
        elif passed or (proof.pushing and not testing) or not brakes.fitted:
            if passed and proof.pushing:
                brakes.passed_test()
            if brakes.released:
                self._let_go()
            elif axis.course.direction and not proof.pushing:
                self._begin_torque_proof()  # while the motor still has its flux
            else:
                self._come_to_rest()
        return command

    def explains_slip(self, way: int) -> bool:
        """The shaft has turned through the brake. Return whether a proof's own push did that."""
        axis = self._axis
        if axis.state == codes.PROVE_TORQUE:
            return self.torque_proof.turned(way)
        proof = self._brake_proof
        pushed = proof.pushing or (proof.adds_to_load() and not self._excused)
        if axis.state != codes.PROVE_BRAKE or not pushed:
            return False
        self._excused = True
        if proof.pushing:
            axis.watch.brake_failed(codes.F_BRAKE_SLIP)
            self._hold.failed_at = 0  # it has just shown that it holds the load alone
        self._let_go()
        return True

    def take_load_back(self) -> None:
        """Torque is all that can hold the load, so the drive must come on."""
        axis = self._axis
        self._brakes.shut()
        axis.enable(frame.ENABLE_RUN)
        self._motion.stop()
        self._motion.way = clamp(axis.encoder.speed, 1) or self._motion.way
        self._catch.begin()
        self._hold.holder = MOTOR_FOR_BRAKE
        axis.enter(codes.HOLDING)

    def _holding(self, moved: int) -> int:
        axis = self._axis
        catch = self._catch
        needed = self.torque_proof.needed()
        command = catch.command(moved, needed, axis.doubts & DOUBT_ENCODER != 0)
        if catch.wild:
            axis.drive_wild = True
            axis.trip(codes.F_SPEED_DEVIATION)
        elif catch.false_counts:
            axis.doubt(codes.F_ENCODER_LOST)
            if not axis.controller.fault:
                axis.trip(codes.F_ENCODER_LOST)
            catch.begin()
        elif catch.caught and not self._brake_still_failed():
            self._loop.reset()
            self._motion.way = 0  # it was not driven into the brake, whatever the counts said
            self._hold.holder = MOTOR
            self._carried = _SHARED
            axis.enter(codes.SET)
        elif catch.caught and axis.course.direction and catch.has_whole_load(needed):
            self._open_brakes(False)
        return command

    def stop_on_brake(self, slowing: int, brake_waits: bool) -> None:
        """The motor eases the stop by `slowing`, if any. The brake may wait for a rising load."""
        axis = self._axis
        if axis.state == codes.REST or axis.state == codes.LAUNCH:
            return
        self.rescuing = self.on_torque = False
        if not slowing or self._hold.holder != MOTOR:
            self._let_go()
            return
        self._motion.ease(slowing, self._loop.speed)
        if not brake_waits:
            self._brakes.shut()
        axis.enter(codes.BRAKING)

    def _braking(self) -> int:
        axis = self._axis
        brakes = self._brakes
        motion = self._motion
        hold = self._hold
        blind = axis.doubts & DOUBT_ENCODER != 0
        if hold.holder != MOTOR:
            stopped = axis.encoder.still > 8 and not blind and brakes.since > brakes.close_ticks
            if stopped or (axis.timer > hold.stopping_ticks and not axis.restraint.power):
                self._come_to_rest()
            return 0
        speed = motion.eased(blind)
        if speed <= motion.slowing * brakes.bite_ticks:
            brakes.shut()
        if brakes.released or brakes.since <= brakes.close_ticks or (speed and axis.hangs):
            return self._loop.slow_down(speed, motion.slowing)
        if (hold.failed_at or (brakes.fitted and brakes.all_stuck_open())) and axis.may_run():
            self.take_load_back()
            return self._loop.command(0, 0)
        self._let_go()
        if blind and not speed:
            self._come_to_rest()  # with no encoder to wait for, the ramp says that it has stopped
        return 0

    def _let_go(self) -> None:
        """Leave the load to the brake."""
        axis = self._axis
        axis.enable(0)
        self._brakes.shut()
        self._motion.stop()
        if axis.state != codes.BRAKING or self._hold.holder != BRAKE:
            self._hold.to_brake(False)
            axis.enter(codes.BRAKING)

    def _come_to_rest(self) -> None:
        self._excused = False
        self._axis.enable(0)
        self._motion.stop()
        self._loop.reset()
        self._axis.enter(codes.REST)

    def _follow(self, speed: int, moved: int) -> int:
        if self._axis.doubts & DOUBT_ENCODER:
            return self._loop.command(speed, 0)
        return self._loop.follow(speed, moved, self._axis.state != codes.SET)

    def _wanted(self) -> bool:
        axis = self._axis
        if axis.course.direction or axis.keep_open:
            return True
        untested = axis.request.test and self._brakes.tested != self._brakes.fitted
        return untested and not (axis.starting or axis.restraint.power)
