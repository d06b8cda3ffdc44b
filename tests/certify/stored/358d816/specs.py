from lti_certify import operation
from lti_strategies import decimals


@operation(rate=decimals(0.1, 10), gain=decimals(1, 5))
def lag_gain(rate, gain):
    return gain / rate
