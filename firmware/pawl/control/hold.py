"""What holds the load now, and whether that has been proved. It is checked on every tick."""

from pawl.control.brakes import Brakes
from pawl.control.encoder import Encoder
from pawl.control.fixed import Tuned

# What holds it.
BRAKE = 0
MOTOR = 1
MOTOR_FOR_BRAKE = 2  # the brake is shut, but has let the load run
HAND = 3  # a crank or a lever has the brake, and the motor has no power

_BOUNCE = 8  # times the slip limit, that a load which has just been stopped may drag its brake
_LIGHTER = 16  # torque units, so that noise on an empty hook is no change of load
_LONG = 1 << 20  # ticks


class Hold(Tuned):
    slip_limit: int  # position units
    stopping_ticks: int  # the longest stop on a sound brake
    least_slowing: int  # speed that even a weak brake takes off in a tick
    speed_margin: int  # for the roughness of the encoder's speed
    runaway_speed: int  # more than any false counts show
    settle_ticks: int  # at a standstill, after which a brake has shown that it holds
    weighing_ticks: int  # in which the load cell has shown a pull in full

    def __init__(self, settings: dict, encoder: Encoder, brakes: Brakes) -> None:
        super().__init__(settings)
        self._encoder = encoder
        self._brakes = brakes
        self._bouncing_ticks = self.stopping_ticks + self.settle_ticks
        self._sliding_ticks = min(self._bouncing_ticks, 2 * self.stopping_ticks)
        self.failed_at = 0  # the holding torque under which the brake last gave way, or 0
        self.to_brake(False)

    def to_brake(self, proved: bool) -> None:
        """`proved`: the brake takes the load at a standstill, so any slip is its failure."""
        self.holder = BRAKE
        self.proved = self.stopped = proved
        self._ticks = self._drift = self._dragged = 0
        self._bound = 0 if proved else abs(self._encoder.speed)

    def runs(self, moved: int, blind: bool, gentle: bool) -> int:
        """The way in which the load runs through the brake that should hold it, or 0.

        `gentle`: the load cell has lately shown no pull that would drag a sound brake.
        """
        encoder = self._encoder
        speed = abs(encoder.speed)
        if not self.proved:
            self._ticks = min(self._ticks + 1, _LONG)
            if self._brakes.since <= self._brakes.close_ticks:
                self._bound = speed
                return 0
            # From now on it must slow down, and stay stopped.
            self._bound = max(0, min(self._bound - self.least_slowing, speed))
            self.stopped = self.stopped or encoder.still > 8
            if min(encoder.still, self._ticks) > self.settle_ticks:
                self.to_brake(True)
        margin = self.runaway_speed if blind else self.speed_margin
        if (blind or not self.proved) and speed > self._bound + margin:
            return 1 if encoder.speed > 0 else -1
        if blind or self._bound:
            return 0
        if not self.proved:
            # Over a slide, the mean pull is what the brake holds. So no bounce excuses this one.
            self._dragged = self._dragged + 1 if gentle and moved < 0 and self.stopped else 0
            self.proved = self._dragged > self.weighing_ticks
        self._drift = drift = self._drift + moved
        if abs(drift) <= self.slip_limit * (1 if self.proved else _BOUNCE):
            return 0
        self._drift = 0
        return 1 if drift > 0 else -1

    def overdue(self) -> bool:
        """Whether a sound brake would have stopped any load by now."""
        return self._ticks > (self._bouncing_ticks if self.stopped else self._sliding_ticks)

    def still_failed(self, holding: int, unweighed: bool) -> bool:
        """Whether the load is much the same as when the brake gave way. If not, forget that."""
        if not unweighed and abs(holding) + _LIGHTER < self.failed_at * 3 >> 2:
            self.failed_at = 0
        return self.failed_at != 0
