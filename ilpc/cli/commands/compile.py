"""Compile a spec to linear rows, to equations, or to one knapsack row.

\b
Examples:
  ilpc compile select --stage linear
  ilpc compile job_shop --stage linear -o job_shop.lp
  ilpc compile bin_packing -D n=64 --aggregate --factored -o row.json
  ilpc compile paper --symbolic --document -o appendix.tex
"""

import click

from ilpc.cli.console import hint, progress, report
from ilpc.cli.options import (
    chosen_stage,
    default_formulation,
    format_option,
    formulation_option,
    stacked,
    stage_options,
    timeout_option,
    with_request,
)
from ilpc.cli.request import Request
from ilpc.cli.status import DONE
from ilpc.compiler.model.system import Formulation, Stage
from ilpc.dsl.base.errors import error, warning
from ilpc.dsl.base.meter import time_limit
from ilpc.formats.common.format import Options
from ilpc.formats.write import FLAGS, FORMATS, format_with, set_flags, write


@click.command("compile", help=__doc__)
@with_request
@stage_options("write")
@formulation_option("strong for LP and MPS short of the knapsack stage, else small")
@click.option("--factored", is_flag=True, help="Write only the equations that make the row.")
@click.option("--symbolic", is_flag=True, help="Leave the parameters as symbols.")
@format_option(*FORMATS)
@stacked(
    *(
        click.option("--" + flag.replace("_", "-"), is_flag=True, help=words)
        for flag, words in FLAGS.items()
    )
)
@timeout_option(None)
def command(
    request: Request,
    stage: Stage | None,
    aggregate: bool,
    formulation: Formulation | None,
    factored: bool,
    symbolic: bool,
    format: str | None,
    timeout: float | None,
    **own: bool,
) -> int:
    asked = chosen_stage(stage, aggregate)
    stage = asked or "equality"
    flags = set_flags(**own)
    format = request.format(format or (None if request.output else format_with(flags)), [*FORMATS])
    if factored and stage != "knapsack":
        report(warning("--factored has no effect before the knapsack stage", fix="add --aggregate"))
    if symbolic and formulation == "strong":
        message = "the strong formulation has a binary for each value, so it needs values"
        raise error(message, fix="leave out --symbolic or --formulation")
    formulation = formulation or default_formulation(stage, FORMATS[format].is_for_solvers)
    options = Options(factored, request.is_on_terminal, flags, request.limits, report)
    with time_limit(timeout):
        with progress("compiling"):
            if symbolic:
                from ilpc.check.symbolic.guard import checked_symbolic

                spec = request.inputs.spec(request.source)
                method = request.given_method or "paper"
                pieces = iter([checked_symbolic(spec, asked, format, options, method)])
            else:
                pieces = write(request.pipeline(formulation).model(stage), format, options)
        request.emit(pieces)
    if request.output and FORMATS[format].is_for_solvers and not asked:
        hint(f"{request.output} holds equations with slacks; for a solver, add --stage linear")
    return DONE
