"""Theorems as executable laws. Each module holds those of one paper."""

from lti_certify.laws import desoer_chen, desoer_schulman, eth_lecture, hammer, owens

LAWS = {
    law.id: law
    for paper in (desoer_schulman, eth_lecture, desoer_chen, hammer, owens)
    for law in paper.LAWS
}
