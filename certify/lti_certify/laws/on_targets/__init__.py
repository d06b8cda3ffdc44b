"""The laws stated through a target's own operations. Each module holds those of one paper."""

from lti_certify.laws.on_targets import desoer_chen, desoer_schulman, eth_lecture, hammer, owens

LAW_CHECKS = [
    check
    for paper in (desoer_schulman, desoer_chen, owens, hammer, eth_lecture)
    for check in paper.CHECKS
]
