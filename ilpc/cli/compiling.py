"""`ilpc compile`."""

from ilpc.cli.console import progress, report
from ilpc.cli.request import Request, chosen_stage
from ilpc.compiler import formats
from ilpc.compiler.formats.options import Options
from ilpc.compiler.model import Stage
from ilpc.dsl.errors import warning
from ilpc.dsl.meter import time_limit


def run(
    request: Request,
    stage: Stage | None,
    aggregate: bool,
    factored: bool,
    symbolic: bool,
    format: str | None,
    document: bool,
    timeout: float | None,
) -> int:
    stage = chosen_stage(stage, aggregate) or "equality"
    format = request.format(
        format or ("latex" if document and not request.output else None), formats.FORMATS
    )
    if factored and stage != "knapsack":
        report(warning("--factored has no effect before the knapsack stage", fix="add --aggregate"))
    options = Options(factored, request.is_on_terminal, document, request.limits, report)
    with time_limit(timeout):
        with progress("compiling"):
            if symbolic:
                from ilpc.verify.symbolic import checked_symbolic

                spec = request.inputs.spec(request.source)
                pieces = iter([checked_symbolic(spec, stage, format, options)])
            else:
                pieces = formats.write(request.pipeline().model(stage), format, options)
        request.emit(pieces)
    return 0
