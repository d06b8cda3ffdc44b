"""A pickle names the module of each class, so the former modules must still be found."""

import sys

from lti_oracle.algebra import function_matrices
from lti_oracle.systems import models

sys.modules.update(
    {
        "lti_oracle.algebra.poly_matrix": function_matrices,
        "lti_oracle.algebra.rational_matrix": function_matrices,
        "lti_oracle.systems.state_space": models,
        "lti_oracle.systems.transfer": models,
    }
)
