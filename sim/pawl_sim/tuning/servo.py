"""Gains, guards and brake timing of a speed-controlled axis, from its description."""

import math

from pawl.control import frame
from pawl_sim import mechanics
from pawl_sim.description import Axis, Machine
from pawl_sim.files.quantities import GRAVITY
from pawl_sim.tuning import torque
from pawl_sim.tuning.axis import brake_settings
from pawl_sim.tuning.light import light_load, light_settings
from pawl_sim.tuning.response import Response
from pawl_sim.tuning.scales import ONE, Scales, Settings, radians_per_count, travel_per_count

OVERSPEED = 1.15
_SLIP = 0.4  # rad of the motor's shaft, through a brake that should hold


def servo_settings(machine: Machine, scales: Scales) -> Settings:
    response = Response(machine, scales.axis)
    settings = {
        "reference_offset": 0,
        "dead_band": 0,
        "feedback_gain": ONE,
        "brakes": brake_settings(scales),
        "hold": _hold(response, scales),
        "catch": _catch(response, scales),
        "motion": motion_settings(response, scales),
        "profile": profile_settings(scales),
        "loop": loop_settings(response, scales),
        "guard": _guard(response, scales),
        **torque.settings(response, scales),
    }
    axis = scales.axis
    if axis.motion.light_speed and axis.weighs_twice:
        settings["light"] = light_settings(response, scales, settings, light_load(machine, axis))
    return settings


def _hold(response: Response, scales: Scales) -> Settings:
    axis = scales.axis
    count = travel_per_count(axis)
    band = _speed_band(response)
    return {
        "slip_limit": scales.position(max(3.5 * count, _SLIP * response.lever)),
        "stopping_ticks": scales.ticks(braking_time(response)),
        "least_slowing": scales.acceleration(
            _spare_braking(axis) / response.inertia * response.lever / 2
        ),
        "speed_margin": scales.speed(band / 3 + count * scales.tick_rate / 2),
        "runaway_speed": scales.speed(band),
        "settle_ticks": scales.ticks(1.5),
        "weighing_ticks": scales.ticks(10 / axis.load_cell.rate) if axis.load_cell else 0,
    }


def _catch(response: Response, scales: Scales) -> Settings:
    return {
        "give": scales.position(max(4 * travel_per_count(scales.axis), 2 * response.lever)),
        "slow": scales.speed(_speed_band(response)),
        "patience": scales.ticks(0.6 + 2 * response.feedback_delay),
    }


def motion_settings(response: Response, scales: Scales) -> Settings:
    axis = scales.axis
    quick = axis.motion.quick_ramp
    unloaded = 0.6 * axis.drive.torque_limit * axis.motor.torque / axis.motor.inertia
    hard = max(quick, min(GRAVITY, unloaded * response.lever)) if axis.rope else quick
    return {
        "float_ticks": 0 if response.least_speed(0) else scales.ticks(axis.motion.float_time),
        "eased_stop": scales.acceleration(max(quick, min(hard, 0.4 * GRAVITY))),
        "snag_stop": 0 if axis.drive.bus else scales.speed(axis.motion.fastest),
        "hard_stop": scales.acceleration(hard),
    }


def _spare_braking(axis: Axis) -> float:
    """The main brake's torque, beyond what the rated load takes."""
    if not axis.brake:
        return 0.0
    return max(axis.brake.torque - mechanics.braked_torque(axis), 0.1 * axis.brake.torque)


def braking_time(response: Response) -> float:
    """Twice the time that the main brake needs for the rated load at overspeed."""
    axis = response.axis
    if not axis.brake:
        return 30.0
    momentum = response.inertia * OVERSPEED * axis.motion.fastest / response.lever
    momentum += mechanics.braked_torque(axis) * axis.brake.close_delay
    return min(10.0, axis.brake.close_delay + 0.3 + 2 * momentum / _spare_braking(axis))


def profile_settings(scales: Scales) -> Settings:
    motion = scales.axis.motion
    acceleration = max(1, math.floor(motion.ramp * scales.units / scales.tick_rate**2 + 0.01))
    window = max(1, scales.ticks(motion.jerk_time))
    fastest = scales.speed(motion.fastest)
    return {
        "acceleration": acceleration,
        "window": window,
        "quick_stop": scales.acceleration(motion.quick_ramp),
        "far": fastest * (window + 3 + fastest // (2 * acceleration)),
    }


def loop_settings(response: Response, scales: Scales) -> Settings:
    axis = scales.axis
    gain = response.position_gain / scales.tick_rate
    per_speed = response.command_per_speed
    up, down = mechanics.torque_factors(axis)
    lever = scales.torque(mechanics.rated_load_torque(axis)) * ONE / frame.LOAD_RATED
    resistance = axis.pinion.friction if axis.pinion else axis.ring.friction if axis.ring else 0
    rated = axis.motion.speed
    unknown = response.uncertainty * response.lever
    least = response.least_speed(0)
    return {
        "count_command": round(radians_per_count(axis) * scales.tick_rate * per_speed * ONE),
        "lead": round(response.lag * scales.tick_rate),
        "steepest": scales.acceleration(1.5 * axis.motion.quick_ramp),
        "proportional": max(1, round(gain * ONE)),
        "integral_rate": max(1, round(gain * ONE / 5)),
        "correction_limit": scales.speed(0.05 * rated + 1.5 * response.rated_slip * response.lever),
        "trim_limit": round(response.uncertainty * per_speed),
        "offset_limit": 0 if response.slip else round(1.5 * response.offset * per_speed),
        "top_speed": scales.speed(rated + max(0.17 * rated, 0.7 * unknown)),
        "slip": round(response.slip * per_speed / frame.TORQUE_RATED * ONE),
        "gravity_lever": round(lever * (up + down) / 2),
        "friction_lever": round(lever * (up - down) / 2),
        "drag": scales.torque(axis.gear.drag + resistance * response.lever),
        "pull_out": round(response.pull_out * per_speed),
        "least_unloaded": scales.speed(least) if least else 0,
        "least_loaded": round(
            (response.least_speed(1) - least)
            * scales.units
            / scales.tick_rate
            * ONE
            / frame.TORQUE_RATED
        ),
    }


def _speed_band(response: Response) -> float:
    axis, rate = response.axis, response.tick_rate
    # The speed estimate is three ticks late, and the drive's lag may be half as much again.
    late = 3 / rate + response.lag / 2
    band = 0.12 * axis.motion.speed + axis.motion.quick_ramp * late
    return band + travel_per_count(axis) * rate / 2 + response.least_speed(1) / 2


def _guard(response: Response, scales: Scales) -> Settings:
    axis = scales.axis
    motion, drive = axis.motion, axis.drive
    count_speed = travel_per_count(axis) * scales.tick_rate
    band = _speed_band(response)
    # A swinging or bouncing load can pull twice as hard as its inertia alone.
    held_back = 2 * response.slip_lag * motion.ramp / response.position_gain
    spinning = axis.motor.inertia * motion.ramp / response.lever
    return {
        "overspeed": scales.speed(OVERSPEED * motion.speed + count_speed / 4),
        "blind_overspeed": scales.speed(max(motion.slow_speed, response.least_speed(1)) + band),
        "speed_band": scales.speed(band),
        "patience": scales.ticks(0.04 + response.bus_cycle / 2),
        "following_limit": scales.position(band * 0.25 + held_back),
        "silent_ticks": scales.ticks(0.15),
        "silent_limit": scales.position(band * 0.06 + held_back + 4 * travel_per_count(axis)),
        "stall_torque": round(min(1.5, 0.9 * drive.torque_limit) * frame.TORQUE_RATED),
        "weak_ticks": scales.ticks(0.12) if response.pull_out else 2,
        "ramp_torque": scales.torque(1.5 * spinning),
        "stop_torque": scales.torque(1.3 * response.inertia * motion.quick_ramp / response.lever),
        "motoring_only": int(drive.one_way_sense),
        # At a low frequency, a V/Hz drive's current is mostly its boost.
        "mismatch_speed": scales.speed(motion.speed / 2) if response.flux_follows else 0,
        "mismatch_rounds": scales.rounds(1.5),
    }
