"""Has the person run an axis at a steady speed, out and back."""

from collections.abc import Callable, Sequence

from pawl.control import codes
from pawl_sim.description.machine import DIRECTIONS
from pawl_sim.errors import Failure
from pawl_tools.commissioning.move import Cruise, Move
from pawl_tools.commissioning.person import Act, Cue
from pawl_tools.commissioning.session import Session
from pawl_tools.link.samples import AxisInfo, Sample

_MEASURED = 0.9  # s of steady speed
_HELD_BACK = 1.4  # s, by when the speed loop has settled
_HELD_OUT = 1.9  # further, so that the way back does not end at a limit or on the ground
_BACKING = 5.0  # s, which makes room for any of these
_NO_ROOM = 0.1  # s at full speed
_TRIES = 3


def out_and_back(
    session: Session, axis: AxisInfo, fast: Sequence[bool]
) -> list[tuple[Move, Cruise]]:
    """A run at each speed towards the further end, then back. The position must be known."""
    position = session.ready().axes[axis.name].position
    out = position < (axis.low + axis.high) / 2
    legs = ((out, _HELD_OUT), (not out, _HELD_BACK))
    return [_run(session, axis, way, each, held) for way, held in legs for each in fast]


def _run(
    session: Session, axis: AxisInfo, forward: bool, fast: bool, held: float
) -> tuple[Move, Cruise]:
    def as_move(samples: list[Sample]) -> Move:
        return Move(samples, session.info, axis, session.measured(axis))

    steady: list[Cruise] = []

    def enough(samples: list[Sample]) -> bool:
        move = as_move(samples)
        if cruise := move.cruise(_MEASURED):
            steady.append(cruise)
        return bool(cruise and move.cruise(held))

    for _ in range(_TRIES):
        if _at_end(session, axis, forward):  # of a short travel, which the last run has used up
            _hold(session, axis, not forward, fast, lambda s: s[-1].time > s[0].time + _BACKING)
        move = as_move(_hold(session, axis, forward, fast, enough))
        if steady:
            return move, steady[-1]
        session.person.tell("    It did not run at a steady speed for long enough.")
    named = " and ".join(_buttons(axis, forward, fast))
    raise Failure(
        f"The {axis.name} must run steadily for two seconds on {named}. Give it more room."
    )


def _at_end(session: Session, axis: AxisInfo, forward: bool) -> bool:
    assert axis.drive
    now = session.board.fresh_sample()
    if axis.counts_per_tonne and now.limit == codes.L_SLACK_ROPE:
        return not forward
    position = now.axes[axis.name].position
    room = axis.high - position if forward else position - axis.low
    return room < _NO_ROOM * axis.from_micro(axis.drive.micro_speed)


def _hold(
    session: Session,
    axis: AxisInfo,
    forward: bool,
    fast: bool,
    enough: Callable[[list[Sample]], bool],
) -> list[Sample]:
    buttons = _buttons(axis, forward, fast)
    held = session.control(axis, buttons[0], fast)
    text = f"Hold {held} until told to let go, or for as long as the way is clear."
    session.person.instruct(text, Cue(Act.HOLD, " ".join(buttons)))
    return session.watch_move(axis, " and ".join(buttons), enough)


def _buttons(axis: AxisInfo, forward: bool, fast: bool) -> list[str]:
    return [DIRECTIONS[axis.name][0 if forward else 1], *["fast"] * fast]
