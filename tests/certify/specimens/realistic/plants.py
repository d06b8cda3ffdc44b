"""Physical plants and their controllers, from named parameters in SI units."""

from functools import reduce
from typing import NamedTuple

import numpy as np
import scipy.linalg

HOUR = 3600.0
DAY = 24 * HOUR
YEAR = 365.25 * DAY


class StateSpace(NamedTuple):
    A: np.ndarray
    B: np.ndarray
    C: np.ndarray
    D: np.ndarray
    dt: float


class TransferMatrix(NamedTuple):
    num: list
    den: list
    dt: float


def state_space(A, B, C, D=None, dt=0.0):
    A, B, C = (np.array(matrix, float) for matrix in (A, B, C))
    return StateSpace(
        A, B, C, np.zeros((len(C), B.shape[1])) if D is None else np.array(D, float), dt
    )


def transfer(num, den, dt=0.0):
    return TransferMatrix([[np.array(num, float)]], [[np.array(den, float)]], dt)


def sampled(plant, period):
    """The plant behind a zero-order hold."""
    n, m = plant.B.shape
    held = scipy.linalg.expm(np.block([[plant.A, plant.B], [np.zeros((m, n + m))]]) * period)
    return state_space(held[:n, :n], held[:n, n:], plant.C, plant.D, period)


def disturbed(plant):
    """The arguments of the Lyapunov equation for unit white noise at the inputs."""
    return plant.A, plant.B @ plant.B.T


def _lags(time_constants):
    return reduce(np.convolve, ([tau, 1.0] for tau in time_constants))


# Mechanical


def sprung_mass(mass=2.0, stiffness=800.0, damping=4.0):
    """Force to position."""
    return state_space([[0, 1], [-stiffness / mass, -damping / mass]], [[0], [1 / mass]], [[1, 0]])


def cart(mass=5.0, friction=2.0):
    """Force to position."""
    return sprung_mass(mass, 0.0, friction)


def mass_chain(count=2, mass=1.0, mounting=400.0, coupling=2.0, damping=0.05):
    """Mounted masses in a row, joined by springs: force on the first to position of the last."""
    stretch = np.diff(np.eye(count), axis=0)
    stiffness = mounting * np.eye(count) + coupling * stretch.T @ stretch
    A = np.block(
        [
            [np.zeros((count, count)), np.eye(count)],
            [-stiffness / mass, -damping / mass * np.eye(count)],
        ]
    )
    unit = np.eye(2 * count)
    return state_space(A, unit[:, [count]] / mass, unit[[count - 1]])


def flexible_arm(frequencies=(12.0, 75.0), damping_ratios=(0.03, 0.01), modal_mass=0.4):
    """Tip force to tip position, mode by mode."""
    modes = [
        [[0, 1], [-w * w, -2 * z * w]] for w, z in zip(frequencies, damping_ratios, strict=True)
    ]
    count = len(modes)
    return state_space(
        scipy.linalg.block_diag(*modes), [[0], [1 / modal_mass]] * count, [[1, 0] * count]
    )


def gravity_gradient_satellite(inertia=1200.0, libration=1.5e-3, damping_ratio=0.05):
    """Torque to pitch angle, as a transfer function."""
    return transfer([1 / inertia], [1, 2 * damping_ratio * libration, libration**2])


def microcantilever(mass=2e-12, stiffness=0.02, damping=2e-9):
    """Force to the deflection of an atomic force microscope's probe."""
    return sprung_mass(mass, stiffness, damping)


def pressure_cell(deflection_per_pascal=1e-15, chamber_lag=0.03, creep_lag=0.7):
    """Supply pressure to the deflection of a high-pressure gauge's diaphragm."""
    return lag_chain(chamber_lag, creep_lag, gain=deflection_per_pascal)


def conveyor(cells=9, retention=0.9, period=1.0):
    """Feed to the level of a leaking hopper at the end of a belt."""
    A = np.eye(cells + 1, k=-1)
    A[-1, -1] = retention
    unit = np.eye(cells + 1)
    return state_space(A, unit[:, :1], unit[-1:], dt=period)


# Electrical


def dc_motor(resistance=1.2, inductance=5e-4, torque_constant=0.05, inertia=2e-4, friction=1e-5):
    """Voltage to speed."""
    A = [
        [-resistance / inductance, -torque_constant / inductance],
        [torque_constant / inertia, -friction / inertia],
    ]
    return state_space(A, [[1 / inductance], [0]], [[0, 1]])


def rc_ladder(sections=5, resistance=1e3, capacitance=1e-8):
    """Source voltage to the voltage on the last capacitor."""
    rate, unit = 1 / (resistance * capacitance), np.eye(sections)
    A = np.eye(sections, k=1) + np.eye(sections, k=-1) - 2 * unit
    A[-1, -1] = -1
    return state_space(A * rate, unit[:, :1] * rate, unit[-1:])


def trap_filter(resistance=50.0, inductance=1e-6, capacitance=1e-9, loss=0.5):
    """A series resonator that shunts a source: the notch of a radio's input."""
    A = [[-(resistance + loss) / inductance, -1 / inductance], [1 / capacitance, 0]]
    return state_space(A, [[1 / inductance], [0]], [[-resistance, 0]], [[1]])


def butterworth(order=5, cutoff=2 * np.pi * 20e3):
    poles = cutoff * np.exp(1j * np.pi * (2 * np.arange(order) + order + 1) / (2 * order))
    return transfer([cutoff**order], np.poly(poles).real)


def transimpedance_amplifier(resistance=1e8, capacitance=1e-12):
    """Photocurrent to voltage."""
    return state_space([[-1 / (resistance * capacitance)]], [[1 / capacitance]], [[1]])


def resistor_network(driving=(50.0, 75.0), mutual=20.0, inductance=1e-3):
    """A two-port with a lossy choke across the first port: currents to voltages."""
    impedance = np.array([[driving[0], mutual], [mutual, driving[1]]])
    return state_space(
        [[-driving[0] / inductance]], impedance[:1] / inductance, -impedance[:, :1], impedance
    )


def piezo_and_valve(stroke_per_volt=1e-8, pressure_per_volt=5e4, creep=0.1, creep_time=2.0):
    """Two drive voltages to a creeping piezo stack's stroke and to a chamber's pressure."""
    feedthrough = np.diag([stroke_per_volt, pressure_per_volt])
    return state_space(
        [[-1 / creep_time]], [[1 / creep_time, 0]], [[creep * stroke_per_volt], [0]], feedthrough
    )


# Thermal and chemical


def lag_chain(*time_constants, gain=1.0):
    """Stages that do not load each other, such as stirred tanks in a row."""
    rates, unit = 1 / np.array(time_constants), np.eye(len(time_constants))
    A = np.diag(-rates) + np.diag(rates[1:], -1)
    return state_space(A, unit[:, :1] * rates[0], gain * unit[-1:])


def lags(*time_constants, gain=1.0):
    """The same, as a transfer function in time-constant form."""
    return transfer([gain], _lags(time_constants))


def monic(system):
    num, den = system.num[0][0], system.den[0][0]
    return transfer(num / den[0], den / den[0], system.dt)


def loop_around_lags(time_constants, gain):
    """Proportional control of a chain of lags, from set point to output."""
    return transfer([gain], np.polyadd(_lags(time_constants), [gain]))


def two_rooms(capacities=(4e5, 9e5), losses=(60.0, 35.0), wall=25.0):
    """Two heaters to the first room's temperature and to the difference across the wall."""
    conductance = np.diag(losses) + wall * np.array([[1, -1], [-1, 1]])
    heating = np.diag(1 / np.array(capacities))
    return state_space(-heating @ conductance, heating, [[1, 0], [1, -1]])


def parallel_tanks(count=3, time_constant=120.0, area=2.0):
    """Equal tanks on one feed, with a single meter of their summed levels."""
    ones = np.ones((count, 1))
    return state_space(-np.eye(count) / time_constant, ones / (count * area), ones.T)


def decay_chain(parent_half_life=432 * YEAR, daughter_half_life=30 * YEAR):
    """Production rate of a nuclide to the amount of its daughter."""
    parent, daughter = np.log(2) / parent_half_life, np.log(2) / daughter_half_life
    return state_space([[-parent, 0], [parent, -daughter]], [[1], [0]], [[0, 1]])


def heated_block(driver_lag=1e-6, heater_lag=30.0, block_lag=600.0, sensor_lag=2.0):
    """A switching driver, a heater, a metal block and its thermometer."""
    return lag_chain(driver_lag, heater_lag, block_lag, sensor_lag)


# Controllers


def pid(proportional=2.0, integral_time=0.5, derivative_time=0.1):
    """The ideal form, which is improper."""
    num = proportional * np.array([integral_time * derivative_time, integral_time, 1])
    return transfer(num, [integral_time, 0])


def pi_controller(proportional=2.0, integral_time=0.5):
    return transfer([proportional * integral_time, proportional], [integral_time, 0])


def digital_lag_compensator(zero_time=20.0, pole_time=200.0, period=1e-4):
    return transfer([1, -np.exp(-period / zero_time)], [1, -np.exp(-period / pole_time)], period)


def exponential_smoother(weight=0.2, period=0.01):
    return state_space([[1 - weight]], [[weight]], [[1 - weight]], [[weight]], period)


def static_gain(matrix):
    p, m = np.shape(matrix)
    return state_space(np.zeros((0, 0)), np.zeros((0, m)), np.zeros((p, 0)), matrix)


def seasonal_notch(period=YEAR, depth=0.1):
    """Takes the annual cycle out of a measurement."""
    w = 2 * np.pi / period
    return transfer([1, 2 * depth * w, w * w], [1, 2 * w, w * w])
