import copy
import pickle
from fractions import Fraction

import pytest

import lti_oracle as lo
from lti_oracle.algebra.value import Value
from tests.oracle.support import EMPTY_SHAPES, over, s, tf

M = lo.PolyMatrix([[s, "1/3"], [0, s**2 - 0.1]])
G = tf([["1/(s+1)", "s/3"]])
ROOT = lo.AlgebraicNumber.roots(s**3 - 2)[1]
PLANT = tf([["(s+3)/(s^2+3*s+1)"]])
KINDS = (lo.Matrix, lo.PolyMatrix, lo.RationalMatrix)


def blank_system(states, outputs, inputs):
    shapes = [(states, states), (states, inputs), (outputs, states), (outputs, inputs)]
    return lo.StateSpace(*(lo.Matrix.zeros(*shape) for shape in shapes))


VALUES = [
    lo.Poly(),
    lo.Poly([2**70, "-1/3", 0.1]),
    over(s, 2 * s + 1),
    lo.Matrix([[1, "1/2"], [0.1, 2**70]]),
    M,
    M.inverse(),
    *(kind.zeros(*shape) for kind in KINDS for shape in EMPTY_SHAPES),
    lo.HalfPlane("-1/2"),
    lo.Disc("1/2", 2),
    G,
    lo.TransferMatrix(G.matrix, "0.1"),
    lo.TransferMatrix(G.matrix, hidden_modes=s - 1),
    lo.Interval("7/3", 3),
    *(lo.TransferMatrix(lo.Matrix.zeros(*shape)) for shape in EMPTY_SHAPES),
    lo.StateSpace([[0.1]], [[1, 2]], [["1/3"]], dt=0.1),
    *(blank_system(states, *shape) for states in (0, 1) for shape in [*EMPTY_SHAPES, (1, 2)]),
    lo.TransferCoefficients([[[2, 2]]], [[[2, 4, 2]]], 1),
    *(lo.TransferCoefficients(*[lo.PolyMatrix.zeros(*shape)] * 2) for shape in EMPTY_SHAPES),
    lo.Sections([[1, 2, 1, 2, "-1/3", 0.1]], "0.1"),
    lo.Loop(G, G.transpose()),
    lo.UnityFeedback(G, G.transpose()),
    ROOT + 1,
    lo.AlgebraicNumber("1/3"),
    lo.AlgebraicMatrix([[ROOT, 1 / ROOT]]),
    lo.DelayMatrix([M, M.inverse()], [1, s]),
    LATE := lo.Delayed(lo.TransferMatrix([[over(2, s + 1)]]), "1/2"),
    lo.DelayedLoop(LATE, lo.TransferMatrix([[1]])),
    lo.DelayedLoop(LATE, lo.TransferMatrix([[1]])).characteristic(),
]
LAG = lo.StateSpace([[-1]], [[1]], [[1]])
WITNESSES = [lo.smith_form(M), lo.smith_mcmillan_form(M.inverse()), lo.gcld(M, M)]
RECORDS = [
    *lo.roots(s**3 + 2 * s),
    lo.RootCount(1, 2, 3),
    lo.assign_invariant_factors(PLANT, [s + 1]),
    lo.cascade_form(PLANT),
    lo.cascade_form(PLANT).middle,
    lo.cascade_zeros(PLANT),
    lo.decouple(PLANT),
    lo.degree_test(PLANT, "unity"),
    lo.doubly_coprime_factorization(PLANT),
    *lo.dyadic_expansion(PLANT),
    lo.linf_norm_squared(PLANT),
    lo.nested_cascade(PLANT),
    *lo.partial_fractions(LAG)[0],
    *lo.damping(LAG),
    lo.step_info(LAG),
    lo.step_extremes(LAG)[0],
    lo.stability_margin(LAG),
    *lo.stable_delays(lo.TransferMatrix([[over(-10, 10 * s**2 - s + 20)]])),
    *lo.nested_cascade(PLANT).stages,
    *lo.pole_directions(PLANT),
    lo.second_order_design(PLANT),
    lo.widest_band(PLANT.inverse(), 1),
    lo.zero_order_hold(PLANT, 1),
    lo.zero_representation(PLANT),
    lo.Controller(lo.Sections([[1, 0, 0, 1, 0, 0]]), (None, 1)),
]
EVERYTHING = [*VALUES, *WITNESSES, *RECORDS]


def each(values):
    return pytest.mark.parametrize("value", values, ids=lambda value: type(value).__name__)


def test_every_public_value_type_is_sampled():
    classes = [x for x in map(vars(lo).get, lo.__all__) if isinstance(x, type)]
    # A causal map is a function, and the others are work in progress or tell how far it came.
    others = Exception, lo.CausalMap, lo.Analysis, lo.LoopFamily, lo.Proof, lo.Outcome
    # Its outputs are lists of floats.
    others += (lo.Filtered,)
    values = {x for x in classes if not issubclass(x, others)}
    assert values - {lo.Region} == set(map(type, EVERYTHING))


@each(EVERYTHING)
def test_repr_pickle_and_copy_give_an_equal_value_with_the_same_hash(value):
    rebuilt = eval(repr(value), vars(lo) | {"Fraction": Fraction})
    for twin in (rebuilt, pickle.loads(pickle.dumps(value)), copy.deepcopy(value)):
        assert type(twin) is type(value)
        assert twin == value
        assert hash(twin) == hash(value)


@each(EVERYTHING)
def test_no_public_attribute_can_be_set(value):
    for name in [*(name for name in dir(value) if not name.startswith("_")), "extra"]:
        with pytest.raises(AttributeError):
            setattr(value, name, 0)


@each(VALUES + WITNESSES)
def test_values_show_as_mathematics(value):
    latex = value._repr_latex_()
    assert latex.startswith("$$") and latex.endswith("$$") and latex.strip("$")
    assert latex.count("{") == latex.count("}")
    assert str(value)
    if isinstance(value, Value):
        assert latex == f"$${value.latex()}$$"


def test_different_values_are_unequal():
    assert [(a, b) for i, a in enumerate(EVERYTHING) for b in EVERYTHING[:i] if a == b] == []


@pytest.mark.parametrize("kind", KINDS)
def test_a_matrix_shares_no_list_with_its_caller(kind):
    rows = [[1, 2]]
    matrix = original = kind(rows)
    rows[0][0] = matrix.tolist()[0][1] = 9
    matrix += matrix
    with pytest.raises(TypeError):
        original[0, 0] = 9
    assert original == kind([[1, 2]])


def test_filling_a_cache_changes_neither_hash_nor_pickle():
    system = lo.StateSpace([[1]], [[1]], [[1]])
    before = hash(system), pickle.dumps(system)
    system.transfer_matrix().right_fraction()
    assert (hash(system), pickle.dumps(system)) == before


def test_whatever_is_equal_hashes_alike():
    low, high = lo.AlgebraicNumber.roots(s**2 - 2)
    huge = Fraction(3**200, 7**150)
    groups = [
        [2, lo.Poly(2), over(2, 1), lo.AlgebraicNumber(2), high * high, lo.Interval(2, 2)],
        [0, low + high, lo.Interval(0, 0)],
        [huge, (high + 1) * (low + 1) * -huge, huge * (ROOT + 1) / (1 + ROOT)],
        [high, 2 / high, -low],
        [lo.Matrix([[2, 0]]), lo.AlgebraicMatrix([[high * high, 0]])],
        [lo.Matrix.zeros(0, 2), lo.AlgebraicMatrix(lo.Matrix.zeros(0, 2))],
        [lo.AlgebraicMatrix([[high]]), lo.AlgebraicMatrix([[-low]])],
        [lo.enclose_hankel_singular_values(x) for x in (LAG, LAG.transpose())],
    ]
    for first, *others in groups:
        assert all(x == first and hash(x) == hash(first) for x in others), first
    assert hash(high * high + high / 10**80) != hash(2)


def test_equal_scalars_of_different_kinds_are_one_key():
    assert len({0.5, Fraction(1, 2), lo.Poly("1/2"), over(1, 2)}) == 1
    assert len({s, over(s**2, s)}) == 1
