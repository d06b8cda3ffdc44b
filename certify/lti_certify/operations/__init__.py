"""What a target may offer. Each module holds the reference checks of related operations."""

from lti_certify.operations import (
    conversion,
    evaluation,
    interconnection,
    poles_zeros,
    reachability,
)

REFERENCE_CHECKS = [
    check
    for module in (poles_zeros, conversion, interconnection, evaluation, reachability)
    for check in module.CHECKS
]
OPERATIONS = [check.operation for check in REFERENCE_CHECKS]
