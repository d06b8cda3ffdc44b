"""How much a system file may ask for. FLINT aborts the process if it runs out of memory."""

from flint import fmpq_poly

from lti_oracle.errors import FormatError

MAX_BYTES = 32 * 2**20
MAX_NUMBERS = 2_000_000
MAX_DIMENSION = 1000
MAX_DEGREE = 2000
MAX_CANCELLED = 200
MAX_NESTING = 100
MAX_EXPRESSION = 1_000_000
MAX_DIGITS = 60_000
MAX_BITS = 200_000
# A short text such as 1e5000 or (s + 9)^2000 stands for many bits, so those are limited too.
MAX_POLYNOMIAL_BITS = 2**25
MAX_TOTAL_BITS = 2**28
_BITS_PER_CHARACTER = 256


def require_bytes(size: int, what: str = "it") -> None:
    if size > MAX_BYTES:
        raise FormatError(f"{what} is larger than the limit of {MAX_BYTES >> 20} MiB")


def require_count(count: int) -> None:
    if count > MAX_NUMBERS:
        raise FormatError(f"it has more than the limit of {MAX_NUMBERS:,} numbers")


def require_shape(*sizes: int) -> None:
    if max(sizes, default=0) > MAX_DIMENSION:
        raise FormatError(f"a dimension of {max(sizes)} is above the limit of {MAX_DIMENSION}")


def require_degree(degree: int) -> None:
    if degree > MAX_DEGREE:
        raise FormatError(f"the degree is above {MAX_DEGREE}")


def require_cancelled(factor: fmpq_poly) -> None:
    """Its roots are counted, to tell whether it is stable."""
    if factor.degree() - factor.gcd(factor.derivative()).degree() > MAX_CANCELLED:
        raise FormatError(f"a factor that cancels has more than the limit of {MAX_CANCELLED} roots")


def require_size(degree: int, bits: int) -> int:
    """The bits of a polynomial with coefficients that long."""
    require_degree(degree)
    if bits > MAX_BITS:
        raise FormatError(f"a coefficient may need more than {MAX_BITS} bits")
    if (size := (degree + 1) * bits) > MAX_POLYNOMIAL_BITS:
        raise FormatError(f"a polynomial may need more than {MAX_POLYNOMIAL_BITS:,} bits")
    return size


def height(poly: fmpq_poly) -> int:
    return max(poly.numer().height_bits(), poly.denom().bit_length())


class Budget:
    """The numbers and bits that reading one file may still make."""

    def __init__(self) -> None:
        self._left, self._numbers = MAX_TOTAL_BITS, 0
        self.has_refused = False

    def count(self, numbers: int) -> None:
        require_count(self._numbers + numbers)
        self._numbers += numbers

    def spend_on_gcd(self, *polys: fmpq_poly) -> None:
        """Its time grows faster than its operands."""
        size = sum(require_size(max(x.degree(), 0), height(x)) for x in polys)
        self.spend(size * (size >> 17))

    def earn(self, characters: int) -> None:
        self._left += characters * _BITS_PER_CHARACTER

    def spend(self, bits: int) -> None:
        """Work that is refused costs nothing, so it does not spoil the rest of a script."""
        if bits > self._left:
            self.has_refused = True
            raise FormatError(f"written out, the numbers pass the limit of {MAX_TOTAL_BITS:,} bits")
        self._left -= bits
