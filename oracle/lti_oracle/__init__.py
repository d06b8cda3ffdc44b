"""Exact answers about linear time-invariant systems. The names in `__all__` are the public API."""

from lti_oracle.algebra.algebraic import AlgebraicNumber
from lti_oracle.algebra.algebraic_matrix import AlgebraicMatrix
from lti_oracle.algebra.balls import working_precision
from lti_oracle.algebra.delay_matrix import DelayMatrix
from lti_oracle.algebra.divisors import CommonDivisor, gcld, gcrd
from lti_oracle.algebra.forms import (
    NormalForm,
    column_reduce,
    hermite_form,
    popov_form,
    row_reduce,
    smith_form,
    smith_mcmillan_form,
)
from lti_oracle.algebra.function_matrices import PolyMatrix, RationalMatrix
from lti_oracle.algebra.interval import Interval
from lti_oracle.algebra.lyapunov import (
    enclose_lyapunov,
    has_unique_lyapunov_solution,
    solve_lyapunov,
)
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.minors import minors, poles_and_zeros_by_minors
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.rational import RationalFunction
from lti_oracle.algebra.regions import Disc, HalfPlane, Region, RootCount
from lti_oracle.algebra.roots import Root, roots
from lti_oracle.algebra.scalars import Scalar
from lti_oracle.algebra.sylvester import enclose_sylvester
from lti_oracle.design.assignment import Assignment, assign_invariant_factors
from lti_oracle.design.bandwidth import meets_bound, widest_band, widest_bandwidth
from lti_oracle.design.cascade import (
    CascadeForm,
    CascadeStage,
    Dyad,
    NestedCascade,
    cascade_form,
    dyadic_expansion,
    nested_cascade,
)
from lti_oracle.design.cascade_zeros import CascadeZeros, cascade_zeros, zero_count_bound
from lti_oracle.design.coprime import DoublyCoprime, doubly_coprime_factorization
from lti_oracle.design.decoupling import Decoupling, decouple
from lti_oracle.design.degree_tests import DegreeTest, degree_test
from lti_oracle.design.rings import ring_identities
from lti_oracle.design.second_order import SecondOrderDesign, second_order_design
from lti_oracle.errors import (
    FormatError,
    IrrationalSplitError,
    LimitError,
    OracleError,
    ShapeError,
    SingularError,
    UndecidedError,
    UndefinedError,
)
from lti_oracle.families.figures import FIGURES as REQUIREMENTS
from lti_oracle.families.proofs import Outcome, Proof
from lti_oracle.io.accepting import accept_systems as _accept_systems
from lti_oracle.io.controllers import Controller, load_controller
from lti_oracle.io.convert import (
    as_system,
    as_written,
    system_parts,
    to_control,
    to_numpy,
    to_scipy,
    to_sympy,
)
from lti_oracle.io.files import load
from lti_oracle.io.json_data import from_json_data, to_json_data
from lti_oracle.io.to_matlab import to_matlab
from lti_oracle.systems.algebraic_system import AlgebraicSystem
from lti_oracle.systems.balanced_truncation import enclose_balanced_truncation
from lti_oracle.systems.canonical import reachable_form
from lti_oracle.systems.causal import CausalMap
from lti_oracle.systems.coefficients import TransferCoefficients
from lti_oracle.systems.connect import feedback, parallel, series
from lti_oracle.systems.damping import Damping, damping
from lti_oracle.systems.delayed import Delayed
from lti_oracle.systems.delayed_hold import delayed_hold
from lti_oracle.systems.delayed_loop import DelayedLoop, DelayRange, stable_delays
from lti_oracle.systems.directions import Directions, pole_directions, zero_directions
from lti_oracle.systems.disk_margin import disk_margin
from lti_oracle.systems.elimination import eliminate_states
from lti_oracle.systems.expansion import PartialFraction, partial_fractions
from lti_oracle.systems.frequency_response import enclose_frequency_response
from lti_oracle.systems.gramians import enclose_gramians, enclose_hankel_singular_values
from lti_oracle.systems.h2_optimum import optimal_h2_norm_squared_bounds
from lti_oracle.systems.lft import lower_lft
from lti_oracle.systems.loop import Loop
from lti_oracle.systems.margins import (
    Margin,
    bandwidth,
    closed_loop_bandwidth,
    delay_margin,
    gain_margins,
    nyquist_count,
    phase_margins,
    stability_margin,
)
from lti_oracle.systems.models import StateSpace, TransferMatrix
from lti_oracle.systems.norms import (
    Peak,
    h2_norm_squared,
    h2_norm_squared_bounds,
    linf_norm_squared,
)
from lti_oracle.systems.pade import pade_approximant
from lti_oracle.systems.process_noise import enclose_process_noise
from lti_oracle.systems.quasi_polynomial import QuasiPolynomial
from lti_oracle.systems.recursion import Filtered, filtered, impulse_samples, l1_norm
from lti_oracle.systems.regulator import enclose_lqr, uncontrollable_polynomial
from lti_oracle.systems.representations import (
    Representation,
    pole_representation,
    zero_representation,
)
from lti_oracle.systems.responses import (
    enclose_forced_response,
    enclose_impulse_response,
    enclose_initial_response,
    enclose_markov_factors,
    enclose_step_response,
    enclose_value,
    final_value,
    step_response,
)
from lti_oracle.systems.riccati_equations import enclose_lqe, enclose_riccati
from lti_oracle.systems.sampling import (
    Enclosure,
    discretize,
    first_order_hold,
    matched_pole_zero,
    prewarped_period,
    zero_order_hold,
)
from lti_oracle.systems.sections import Sections
from lti_oracle.systems.step_info import Extreme, StepInfo, step_extremes, step_info
from lti_oracle.systems.structure import Analysis
from lti_oracle.systems.unity_feedback import UnityFeedback
from lti_oracle.systems.unsampling import undo_tustin, undo_zero_order_hold
from lti_oracle.verification import (
    LoopFamily,
    load_loop,
    prove_box_stable,
    prove_segment_stable,
    prove_stable,
    stabilizing_gains,
)

__all__ = [
    "REQUIREMENTS",
    "AlgebraicMatrix",
    "AlgebraicNumber",
    "AlgebraicSystem",
    "Analysis",
    "Assignment",
    "CascadeForm",
    "CascadeStage",
    "CascadeZeros",
    "CausalMap",
    "CommonDivisor",
    "Controller",
    "Damping",
    "Decoupling",
    "DegreeTest",
    "DelayMatrix",
    "DelayRange",
    "Delayed",
    "DelayedLoop",
    "Directions",
    "Disc",
    "DoublyCoprime",
    "Dyad",
    "Enclosure",
    "Extreme",
    "Filtered",
    "FormatError",
    "HalfPlane",
    "Interval",
    "IrrationalSplitError",
    "LimitError",
    "Loop",
    "LoopFamily",
    "Margin",
    "Matrix",
    "NestedCascade",
    "NormalForm",
    "OracleError",
    "Outcome",
    "PartialFraction",
    "Peak",
    "Poly",
    "PolyMatrix",
    "Proof",
    "QuasiPolynomial",
    "RationalFunction",
    "RationalMatrix",
    "Region",
    "Representation",
    "Root",
    "RootCount",
    "Scalar",
    "SecondOrderDesign",
    "Sections",
    "ShapeError",
    "SingularError",
    "StateSpace",
    "StepInfo",
    "TransferCoefficients",
    "TransferMatrix",
    "UndecidedError",
    "UndefinedError",
    "UnityFeedback",
    "as_system",
    "as_written",
    "assign_invariant_factors",
    "bandwidth",
    "cascade_form",
    "cascade_zeros",
    "closed_loop_bandwidth",
    "column_reduce",
    "damping",
    "decouple",
    "degree_test",
    "delay_margin",
    "delayed_hold",
    "discretize",
    "disk_margin",
    "doubly_coprime_factorization",
    "dyadic_expansion",
    "eliminate_states",
    "enclose_balanced_truncation",
    "enclose_forced_response",
    "enclose_frequency_response",
    "enclose_gramians",
    "enclose_hankel_singular_values",
    "enclose_impulse_response",
    "enclose_initial_response",
    "enclose_lqe",
    "enclose_lqr",
    "enclose_lyapunov",
    "enclose_markov_factors",
    "enclose_process_noise",
    "enclose_riccati",
    "enclose_step_response",
    "enclose_sylvester",
    "enclose_value",
    "feedback",
    "filtered",
    "final_value",
    "first_order_hold",
    "from_json_data",
    "gain_margins",
    "gcld",
    "gcrd",
    "h2_norm_squared",
    "h2_norm_squared_bounds",
    "has_unique_lyapunov_solution",
    "hermite_form",
    "impulse_samples",
    "l1_norm",
    "linf_norm_squared",
    "load",
    "load_controller",
    "load_loop",
    "lower_lft",
    "matched_pole_zero",
    "meets_bound",
    "minors",
    "nested_cascade",
    "nyquist_count",
    "optimal_h2_norm_squared_bounds",
    "pade_approximant",
    "parallel",
    "partial_fractions",
    "phase_margins",
    "pole_directions",
    "pole_representation",
    "poles_and_zeros_by_minors",
    "popov_form",
    "prewarped_period",
    "prove_box_stable",
    "prove_segment_stable",
    "prove_stable",
    "reachable_form",
    "ring_identities",
    "roots",
    "row_reduce",
    "second_order_design",
    "series",
    "smith_form",
    "smith_mcmillan_form",
    "solve_lyapunov",
    "stability_margin",
    "stabilizing_gains",
    "stable_delays",
    "step_extremes",
    "step_info",
    "step_response",
    "system_parts",
    "to_control",
    "to_json_data",
    "to_matlab",
    "to_numpy",
    "to_scipy",
    "to_sympy",
    "uncontrollable_polynomial",
    "undo_tustin",
    "undo_zero_order_hold",
    "widest_band",
    "widest_bandwidth",
    "working_precision",
    "zero_count_bound",
    "zero_directions",
    "zero_order_hold",
    "zero_representation",
]

_accept_systems(
    globals(),
    [
        AlgebraicSystem,
        Analysis,
        CascadeForm,
        Delayed,
        DelayedLoop,
        DoublyCoprime,
        Loop,
        NestedCascade,
        Sections,
        UnityFeedback,
    ],
)
