"""The two limit switches of an axis, and the datum that they give.

A broken wire opens a circuit just as a cam does. So a switch that opens gives only a provisional
position, which counts once the axis has backed off and the switch has closed where it opened.
"""

from pawl.control import codes
from pawl.control.fixed import Tuned

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pawl.control.axis import Axis


class Ends(Tuned):
    """An end is 1 for the upper switch and -1 for the lower."""

    switch_low: int  # a cam on the drum
    switch_high: int  # struck by the hook
    switch_tolerance: int  # by which a known position may disagree with a switch
    switch_play: int  # from where a switch opens to where it closes again
    rough: int  # whether the position is so rough that each switch sets it afresh

    def __init__(self, settings: dict, axis: "Axis") -> None:
        super().__init__(settings)
        self._axis = axis
        self._high = axis.contact("limit_high")
        self._low = axis.contact("limit_low")
        self._datum = axis.controller.bit("datum")
        self.at_high = self.at_low = self._told = False
        self._unproved = 0  # the end that has given a provisional position
        self._bounced = 0  # the end whose switch closed again before the axis backed off
        self.wrong_end = 0  # one that opened as the axis was driven away from it, and is open still
        self._closed_at = 0
        self._has_closed = False

    def referenced(self) -> bool:
        return self._axis.encoder.located and not self._unproved

    def check(self, active: int) -> None:
        high = active & self._high != 0
        low = active & self._low != 0
        if high != self.at_high:
            self.at_high = high
            self._changed(1, high)
        if low != self.at_low:
            self.at_low = low
            self._changed(-1, low)
        if self._datum:
            self._take_word(active & self._datum != 0)
        end = self._unproved
        if end and self._short_of(end) > self.switch_play:
            self._unproved = 0
            self._axis.trip(codes.F_LIMIT_SWITCH)  # no cam is that long
            self._axis.encoder.forget()

    def _take_word(self, pressed: bool) -> None:
        """With no switch at all, the operator says when the hook stands at the top."""
        axis = self._axis
        if pressed and not self._told and axis.state == codes.REST:
            axis.assume(axis.course.high)
        self._told = pressed

    def truly_low(self) -> bool:
        """Whether the position bears the open lower switch out."""
        return self.referenced() and self._short_of(-1) <= self.switch_tolerance

    def _changed(self, end: int, opened: bool) -> None:
        if not opened:
            self._closed(end)
        elif not (self.at_high and self.at_low):
            self._opened(end)

    def _opened(self, end: int) -> None:
        axis = self._axis
        heading = axis.heading() * end
        located = axis.encoder.located and not self.rough
        short = self._short_of(end) if located else abs(axis.position - self._closed_at)
        # A hook that has just left its switch may bounce back on to it.
        bounce = short < self.switch_play and (located or self._has_closed)
        amiss = (heading < 0 and not bounce) or (located and short > self.switch_tolerance)
        if amiss:
            if heading < 0:
                self.wrong_end = end
                axis.request.ended_by = codes.L_SWITCH_HIGH if end > 0 else codes.L_SWITCH_LOW
            axis.trip(codes.F_LIMIT_SWITCH)
        elif heading > 0 and not located:
            axis.request.ended_by = codes.L_SWITCH_HIGH if end > 0 else codes.L_SWITCH_LOW
            if not axis.doubts:
                # The switch opened two or three ticks before the debounce let it through.
                axis.relocate(self._opens_at(end) + axis.encoder.speed * 5 // 2)
                self._unproved = end
        elif self._bounced == end and bounce and not axis.doubts:
            axis.relocate(axis.position)  # it is back on the switch, and may still prove it
            self._unproved = end

    def _closed(self, end: int) -> None:
        axis = self._axis
        self._closed_at = axis.position
        self._has_closed = True
        self._bounced = 0
        if self.wrong_end == end:
            self.wrong_end = 0
        if self._unproved == end:
            self._unproved = 0
            if axis.heading() * end >= 0 or abs(self._short_of(end)) > self.switch_play:
                axis.encoder.forget()
                self._bounced = end

    def _short_of(self, end: int) -> int:
        return (self._opens_at(end) - self._axis.position) * end

    def _opens_at(self, end: int) -> int:
        rope = self._axis.rope
        if end < 0:
            return self.switch_low
        return self.switch_high + rope.stretch(self.switch_high) if rope else self.switch_high
