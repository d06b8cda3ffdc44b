from hypothesis import strategies as st

from lti_certify import operation
from lti_strategies import decimals


@operation(samples=st.lists(decimals(1, 9), min_size=1, max_size=3), count=st.integers(1, 3))
def weighted(samples, count):
    return sum(samples) / count, len(samples) > count
