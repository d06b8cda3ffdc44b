"""What a target may offer. Each module holds the reference checks of related operations."""

from lti_certify.operations import (
    algebra,
    conversion,
    equations,
    evaluation,
    interconnection,
    norms,
    poles_zeros,
    reachability,
    sampling,
)

_MODULES = (
    poles_zeros,
    conversion,
    interconnection,
    evaluation,
    sampling,
    norms,
    reachability,
    equations,
    algebra,
)
REFERENCE_CHECKS = [check for module in _MODULES for check in module.CHECKS]
OPERATIONS = [check.operation for check in REFERENCE_CHECKS]
