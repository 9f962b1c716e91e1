"""Whether the rope is slack.

The load cell's zero drifts by about as much as an empty hook weighs, and so does the rope's weight
while the position is unknown. A low reading alone therefore says little. But a reading that has
*fallen* that low while the drum paid out is a landing.
"""

from pawl.control.fixed import Tuned


class Slack(Tuned):
    """Forces are in load units."""

    certain: int  # less than any hook that hangs, whatever the drift
    possible: int  # the most that a slack rope may read
    landing: int  # a fall that only a landing explains: most of the empty hook
    patience: int  # readings, so that a bounce is no landing
    slack_run: int  # position units that may have been paid out before it was found
    rescue_run: int  # by which each press of a rescue may go on all the same

    def __init__(self, settings: dict) -> None:
        super().__init__(settings)
        self.found = False
        self.ambiguous = False  # the reading is one that a slack rope could give
        self.allowance = self.rescue_run  # what is left of it
        self.fall = 0  # from what hung
        self._hung = 0  # the most that has hung since the drum began to pay out
        self._found_at = self._low_readings = 0
        self.weigh_rope(0, 0)

    def weigh_rope(self, least: int, most: int) -> None:
        """The hanging rope weighs something between these."""
        self._certain = least + self.certain
        self._possible = most + self.possible

    def judge(self, force: int, smooth: int, position: int, heading: int, steady: bool) -> bool:
        """Take a reading, and return whether the rope has just gone slack."""
        self.ambiguous = low = force < self._possible
        if heading < 0:
            # Slowing down makes an empty hook seem much heavier.
            if steady or smooth > 2 * self._possible:
                self._hung = max(self._hung, smooth)
        elif not (low and (self.found or self._low_readings)):
            self._hung = smooth
        elif heading > 0 and (not self.found or position > self._found_at + self.slack_run):
            self._hung = smooth  # a slack rope would be taut by now: it is only the empty hook

        self.fall = fall = self._hung - force
        # It takes less to stay slack, or one noisy reading would end the creep.
        landed = fall > self.landing * 3 >> 2 if self.found else heading and fall > self.landing
        if force < self._certain or (low and landed):
            self._low_readings = min(self._low_readings + 1, self.patience)
        else:
            self._low_readings = 0
        was_found = self.found
        # No bounce takes away most of a real load.
        plain = fall > 4 * self.landing and force * 2 < self._hung and self._low_readings > 0
        self.found = plain or self._low_readings == self.patience
        if self.found and not was_found:
            self._found_at = position
            return True
        return False

    def pay_out(self, pressed: bool, distance: int) -> None:
        """Once a round."""
        spent = self.found and pressed
        self.allowance = max(0, self.allowance - distance) if spent else self.rescue_run
