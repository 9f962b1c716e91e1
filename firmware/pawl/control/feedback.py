"""From what a drive reports to the size of its motor's torque."""

from pawl.control.fixed import Tuned, root, scale
from pawl.control.frame import TORQUE_RATED

_MOST = 4 * TORQUE_RATED
_MOST_OFFSET = TORQUE_RATED // 4


class Feedback(Tuned):
    """It is the torque or, from most cheap drives, the motor's total current.

    The current that magnetises the motor is at right angles to the current that makes torque, and
    flows all the while. It is measured at each start, and taken off.
    """

    delay: int  # ticks from a command to its showing here
    smoothing: int  # the filter takes 1 / 2^smoothing of each reading
    flux_ticks: int  # from the run signal until the motor is magnetised
    described_idle: int  # the magnetising current; 0 if the drive reports torque
    idle_rise: int  # by which that may yet grow when the motor counts as magnetised, x 4096
    flux_follows: int  # 1 if a low magnetising current means a weak flux, as under V/Hz
    impossible: int  # more than the drive can give

    def __init__(self, settings: dict, gain: int) -> None:
        super().__init__(settings)
        self._gain = gain  # x 4096, from commissioning
        self.torque = 0
        self.reading = 0  # smoothed, less the zero, x 4
        self.fluxed = self.quiet = False
        self._fine = self._zero = self._ticks = self._last_enabled = 0
        self._idle = 4 * self.described_idle
        self._most_idle = _MOST << 2
        self._flux = 4096
        self._per_current = 4096 * TORQUE_RATED // root(TORQUE_RATED**2 - self.described_idle**2)

    def read(self, raw: int, enabled: int) -> None:
        if enabled != self._last_enabled:
            self._last_enabled = enabled
            self._ticks = 0
            self.fluxed = self.quiet = False
        raw = raw * self._gain >> 12
        if raw > _MOST:
            raw = _MOST
        # The current steps up as the drive starts, and the filter must catch up with it.
        smoothing = self.smoothing if self._ticks > self.delay else 1
        self._fine = fine = self._fine + (((raw << 4) - self._fine) >> smoothing)
        if self._ticks < 30000:
            self._ticks += 1
        if not enabled:
            # A signal that is already high with the drive off would prove nothing.
            self.quiet = self._ticks > 2 * self.delay and fine < _MOST_OFFSET << 4
            if self.quiet:
                self._zero = fine >> 2
        self.reading = max(0, (fine >> 2) - self._zero)
        self.fluxed = enabled != 0 and self._ticks >= self.flux_ticks
        if not self.described_idle:
            self.torque = max(0, raw - (self._zero >> 2))
        else:
            self.torque = scale(self._from_current(self._idle), self._flux)

    def at_speed(self) -> int:
        """The torque of a motor that turns fast enough to have its full flux."""
        weak_at_rest = self.flux_follows and self.described_idle
        return self._from_current(4 * self.described_idle) if weak_at_rest else self.torque

    def _from_current(self, idle: int) -> int:
        reading = self.reading
        return root(max(0, (reading - idle) * (reading + idle))) * self._per_current >> 14

    def note_idle(self, reading: int, rising: bool) -> None:
        """The motor gave no torque at this reading."""
        described = 4 * self.described_idle
        if not described or reading > 4 * TORQUE_RATED:
            return
        if reading < described >> 4:
            # Its output is cut off at zero frequency, or it has no boost at all.
            self._idle = described
            self._flux = 2560 if self.flux_follows else 4096
            return
        self._idle = scale(reading, 4096 + self.idle_rise) if rising else reading
        if self.flux_follows:
            self._flux = min(self._idle * 4096 // described, 4096)
            return
        # Such a drive keeps its flux, so a small rise is torque that is left from the last move.
        if rising:
            self._idle = max(min(self._idle, self._most_idle), self._idle * 15 >> 4)
        self._most_idle = self._idle + (self._idle >> 7)

    def idle_is_high(self) -> bool:
        """Under V/Hz, a high current at no reference may be the torque that an offset makes."""
        return self.flux_follows != 0 and self._idle * 2 > self.described_idle * 9

    def draws_least(self) -> bool:
        """Whether the current is no more than the described motor needs for its flux."""
        return self.reading * 3 <= self.described_idle * 13

    def dead(self) -> bool:
        """Whether a drive that reports current shows that it has no output."""
        return self.reading * 4 < self._idle
