"""Each realistic fault is a real one: it shows on a plant that a sound method gets right."""

import pytest

pytest.importorskip("slycot", reason="SLICOT is one of the sound methods")

from tests.certify.specimens.realistic import FAULTS
from tests.certify.specimens.realistic.proof import sound_error, visible_error


@pytest.mark.parametrize("name", FAULTS)
def test_the_fault_shows_on_its_witness(name):
    assert visible_error(FAULTS[name]) > 1e-3


@pytest.mark.parametrize("name", FAULTS)
def test_a_sound_method_is_right_on_the_witness(name):
    assert sound_error(FAULTS[name]) < 1e-8
