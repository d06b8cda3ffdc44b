import numpy as np
import scipy.linalg

from tests.certify.specimens.faults.registry import fault
from tests.certify.specimens.sound import equations as good


@fault("care", "interconnection")
def cross_term_taken_from_the_weight_alone(A, B, Q, R, S):
    return good.care(A, B, Q - S @ np.linalg.solve(R, S.T), R, 0 * S)


@fault("care", "multiplicity")
def hamiltonian_split_by_eigenvectors(A, B, Q, R, S):
    offset = np.linalg.solve(R, S.T)
    F, G = A - B @ offset, B @ np.linalg.solve(R, B.T)
    poles, V = np.linalg.eig(np.block([[F, -G], [S @ offset - Q, -F.T]]))
    top, bottom = np.vsplit(V[:, np.argsort(poles.real)[: len(A)]], 2)
    return (bottom @ np.linalg.pinv(top)).real


@fault("dare", "rounding")
def riccati_recursion_cut_after_five_hundred_steps(A, B, Q, R, S):
    X = Q
    for _ in range(500):
        pull = A.T @ X @ B + S
        X = A.T @ X @ A - pull @ np.linalg.solve(R + B.T @ X @ B, pull.T) + Q
        X = (X + X.T) / 2
    return X


@fault("dare", "degenerate")
def singular_state_matrix_shifted_to_invert_it(A, B, Q, R, S):
    is_singular = np.linalg.matrix_rank(A) < len(A)
    return good.dare(A + 1e-3 * is_singular * np.eye(len(A)), B, Q, R, S)


@fault("lqe", "timebase")
def filter_gain_for_the_predictor_gain(system, Q, R):
    A, B, C, _, dt = system
    if not dt:
        return good.lqe(system, Q, R)
    P = good.dare(A.T, C.T, B @ Q @ B.T, R, 0 * C.T)
    return np.linalg.solve(R + C @ P @ C.T, C @ P).T


@fault("lqe", "shape")
def sensor_noises_taken_for_independent(system, Q, R):
    return good.lqe(system, Q, np.diag(np.diag(R)))


@fault("sylvester", "shape")
def kronecker_product_without_its_transpose(A, B, C):
    whole = np.kron(A, np.eye(len(B))) + np.kron(np.eye(len(A)), B)
    return np.linalg.solve(whole, -C.ravel()).reshape(C.shape)


@fault("sylvester", "special points")
def real_schur_form_taken_for_triangular(A, B, C):
    (T, U), X = scipy.linalg.schur(B), np.zeros(C.shape)
    for k, column in enumerate((C @ U).T):
        X[:, k] = np.linalg.solve(A + T[k, k] * np.eye(len(A)), -column - X[:, :k] @ T[:k, k])
    return X @ U.T


@fault("gramians", "timebase")
def gramians_scaled_by_the_period(system):
    return tuple(x * (system.dt or 1) for x in good.gramians(system))


@fault("gramians", "degenerate")
def gramians_made_definite(system):
    return tuple(x + 1e-6 * np.eye(len(x)) for x in good.gramians(system))


@fault("hankel_singular_values", "non-minimality")
def root_of_an_eigenvalue_rounded_below_zero(system):
    P, Q = good.gramians(system)
    return np.sqrt(np.sort(np.linalg.eigvals(P @ Q).real)[::-1])


@fault("hankel_singular_values", "normalisation")
def singular_values_of_the_gramians_product(system):
    P, Q = good.gramians(system)
    return np.sqrt(np.linalg.svd(P @ Q, compute_uv=False))


@fault("balanced_truncation", "timebase")
def balanced_in_continuous_time_and_mapped_back(system, order):
    if not system.dt:
        return good.balanced_truncation(system, order)

    def cayley(A, B, C, D, sign):
        inverse = np.linalg.inv(np.eye(len(A)) + sign * A)
        B, one = inverse @ B, np.eye(len(A))
        return sign * (one - 2 * inverse), 2**0.5 * B, 2**0.5 * C @ inverse, D - sign * C @ B

    reduced = good.balanced_truncation((*cayley(*system[:4], 1), 0), order)
    return *cayley(*reduced[:4], -1), system.dt


@fault("balanced_truncation", "multiplicity")
def equal_hankel_values_kept_together(system, order):
    values = good.hankel_singular_values(system)
    return good.balanced_truncation(system, int(np.sum(values > values[order - 1] * (1 - 1e-9))))


@fault("balanced_truncation", "multiplicity")
def left_and_right_eigenvectors_found_apart(system, order):
    """Where values are equal, the two sets are not dual to each other."""
    (A, B, C, D, dt), (P, Q) = system, good.gramians(system)
    left, right = (
        vectors[:, np.argsort(-squares.real)[:order]].real
        for squares, vectors in map(np.linalg.eig, (Q @ P, P @ Q))
    )
    left = (left / np.sum(left * right, axis=0)).T
    return left @ A @ right, left @ B, C @ right, D, dt


@fault("process_noise", "rounding")
def van_loan_over_the_whole_period(A, Q, period):
    whole, size = scipy.linalg.expm(np.block([[-A, Q], [0 * A, A.T]]) * period), len(A)
    return whole[size:, size:].T @ whole[:size, size:]


@fault("process_noise", "normalisation")
def noise_integrated_by_the_trapezoid_rule(A, Q, period):
    F = scipy.linalg.expm(A * period)
    return (Q + F @ Q @ F.T) * period / 2
