"""A certification as one HTML page that needs no other file, and runs no script."""

from collections.abc import Sequence

from lti_certify.compare.evidence import Systems
from lti_certify.compare.verdicts import Verdict
from lti_certify.core.precision import working_in
from lti_certify.engine.concluding.causes import Harm
from lti_certify.engine.events import RunFinished
from lti_certify.reporting import coverage, drawing, unchecked, wording
from lti_certify.reporting.figures import figure
from lti_certify.reporting.templating import templates
from lti_certify.reporting.titles import title
from lti_certify.reporting.typeset import typeset

# So many findings are all shown at once.
_FEW = 5


def page(run: RunFinished, remarks: Sequence[tuple[str, str]] = ()) -> str:
    """`remarks` gives each finding a class and a sentence of reason."""
    with working_in(run.offer.precision):
        return _rendered(run, remarks)


def _rendered(run: RunFinished, remarks: Sequence[tuple[str, str]]) -> str:
    environment = templates()
    environment.filters["typeset"] = typeset
    environment.tests["systems"] = lambda evidence: isinstance(evidence, Systems)
    return environment.get_template("page.html").render(
        run=run,
        verdict=wording.verdict(run),
        verdicts=list(Verdict),
        versions=run.versions,
        coverage=coverage.in_full(run, with_kinds=False),
        gaps=unchecked.explained(run.gaps, run.settings.mode),
        rechecks=wording.rechecks(run),
        kinds=sorted(coverage.kinds_tried(run).items()),
        drawings=[chosen and drawing.draw(chosen) for chosen in map(figure, run.findings)],
        classes=wording.by_harm(run),
        folded=(
            Harm.SILENT_ON_EXTREME_DATA,
            Harm.CRASH_ON_EXTREME_DATA,
            Harm.CRASH_ON_DEGENERATE_DATA,
        )
        * (len(run.findings) > _FEW),
        frame=drawing,
        wording=wording,
        title=title,
        remarks=remarks,
    )
