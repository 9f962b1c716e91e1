"""A jib crane: hoist, reach and slew, with a level hook and anti-sway.

The drum is on the column and the sheave at the tip, so extending the boom lifts the hook as far.
The hoist's position is the hook's height, and the hoist pays out what the reach takes in.
"""

from pawl.control import codes
from pawl.control.course import FAR
from pawl.control.pendant import PendantController
from pawl.control.servo import ServoAxis
from pawl.control.shaper import Shaper


class Jib(PendantController):
    top: int  # the hook's height on the shortest rope
    length_step: int  # position units between the entries of the table of periods
    reach_step: int  # position units between the entries of the table of turns
    push: int  # with which the retracted boom pushes itself out, in load units
    push_fade: int  # position units of reach that take one load unit off that

    def __init__(self, settings: dict) -> None:
        super().__init__(settings)
        self._hoist = ServoAxis(settings, 0, self)
        self._reach = ServoAxis(settings, 1, self)
        self._slew = ServoAxis(settings, 2, self)
        self.adopt([self._hoist, self._reach, self._slew])
        self._half_periods: list[int] = settings["half_periods"]
        # The slew's greatest acceleration x half period^2.
        self._turns: list[int] = settings["turns"]
        self._shapers = []
        for axis in (self._reach, self._slew):
            if "shaper" in settings["axes"][axis.index]:
                axis.motion.profile.shaper = shaper = Shaper(settings["axes"][axis.index]["shaper"])
                self._shapers.append(shaper)
        self._reach_error = 0

    def move(self, inputs: list[int]) -> None:
        hoist = self._hoist
        reach = self._reach
        reach.tick(inputs)
        levelling = reach.state == codes.RUN and self.reaction <= codes.RAMP
        hoist.motion.extra_speed = -reach.motion.profile.speed if levelling else 0
        hoist.tick(inputs)
        # Where the reach is meant to be, not where it is: the hook's goal must not jitter.
        error = reach.loop.error
        hoist.position += reach.moved + error - self._reach_error
        self._reach_error = error
        self._slew.tick(inputs)

    def read_controls(self, risen: int, inputs: list[int]) -> None:
        was_rescuing = self.rescuing
        super().read_controls(risen, inputs)
        if self.rescuing and not was_rescuing:  # it will not heed the opposite button
            self._reach.halt()
            self._slew.halt()

    def do_job(self, phase: int, inputs: list[int]) -> None:
        if phase == 7:
            self._follow_the_rope()
        super().do_job(phase, inputs)

    def _follow_the_rope(self) -> None:
        hoist = self._hoist
        reach = self._reach
        # The rope runs along the boom and pulls it in; the boom's own links push it out.
        out = min(max(0, reach.position // self.push_fade), self.push >> 1)
        reach.pull = hoist.pull - self.push + out
        periods = self._half_periods
        index = (self.top - hoist.position + hoist.stretch) // self.length_step
        if not hoist.encoder.located:
            index = len(periods) >> 1
        half_period = periods[min(max(0, index), len(periods) - 1)]
        for shaper in self._shapers:
            shaper.half_period = half_period
        if self._slew.motion.profile.shaper and self._slew.motion.profile.idle:
            self._ease_slew(half_period)

    def _ease_slew(self, half_period: int) -> None:
        """Shaping cancels the sway of a straight move, but a turn also flings the load outwards.

        On a long rope at a long reach, the whole turn is made more gently: speed and acceleration.
        """
        slew = self._slew
        profile = slew.motion.profile
        index = min(max(0, self._reach.position // self.reach_step), len(self._turns) - 1)
        gentle = self._turns[index] // (half_period * half_period)
        profile.allowed = min(max(1, gentle), profile.acceleration)
        slew.restraint.speed = slew.course.rated_speed * profile.allowed // profile.acceleration

    def plan(self) -> None:
        hoist = self._hoist
        reach = self._reach
        overloaded = codes.L_OVERLOAD if hoist.rope and hoist.rope.overloaded else 0
        # The hook-to-tip switch bars both ways of closing that gap.
        at_tip = hoist.ends.at_high
        reach.restraint.forward = codes.L_SWITCH_HIGH if at_tip else overloaded
        # Retracting needs the hoist to haul in. With an overload, that is the way to safety.
        hauling = hoist.bar_forward
        reach.restraint.back = 0 if at_tip or hauling == codes.L_OVERLOAD else hauling
        reach.restraint.start = hoist.starting
        slew = self._slew
        slew.restraint.forward = slew.restraint.back = overloaded

        # The hoist has to make its own speed and the reach's, so they share it.
        budget = hoist.course.rated_speed
        reaching = reach.request.way != 0 or reach.state == codes.RUN
        share = budget >> 1 if reaching and hoist.course.direction else budget
        share = min(share, reach.course.slow_speed) if overloaded else share
        ready = hoist.state == codes.RUN or hoist.state == codes.FLOAT
        if hoist.rope and hoist.rope.slack.found and hoist.course.direction > 0:
            ready = False  # the boom waits, so that nothing adds to the creep that takes up slack
        reach.restraint.speed = max(0, min(share, budget - self._speed_of(hoist))) if ready else 0
        reach.course.plan()
        reaching = reach.course.direction != 0
        left = max(0, min(share if reaching else budget, budget - self._speed_of(reach)))
        hoist.restraint.speed = left if left < budget or reaching else FAR
        hoist.keep_open = reaching or (reach.state == codes.RUN and self.reaction <= codes.RAMP)
        hoist.course.plan()
        slew.course.plan()

    @staticmethod
    def _speed_of(axis: ServoAxis) -> int:
        return max(abs(axis.motion.profile.planned), abs(axis.motion.profile.speed))


make = Jib
