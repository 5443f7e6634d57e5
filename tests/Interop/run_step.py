"""Runs the loop in the opening comment of an exported model, in all three languages: run_step.py STEM REQUEST.

The request is JSON with "steps", and perhaps "parameters" and "weights" to set and the "inputs" at the start and the end of a step.
With "members" the loops draw their own random numbers. Otherwise there is one member, which repeats a step of ClosureModule: "run" is
the file of that run. Prints, for each language, the last state of each member.
"""
import itertools
import json
import pathlib
import re
import sys
import types

import numpy

from programs import run_program

C_MAIN = """
#include <stdio.h>
#include <stdlib.h>
#include "{name}.c"
double normal(void) {{
    double given, a = (rand() + 1.0) / (RAND_MAX + 1.0), b = rand() / (RAND_MAX + 1.0);
    return {reads} && scanf("%lf", &given) == 1 ? given : sqrt(-2 * log(a)) * cos(6.283185307179586 * b);
}}
int main(void) {{
    const long steps = {steps};
    {settings}
    for (int member = 0; member < {members}; member++) {{
        {example}
        for (int i = 0; i < {name}_state_count; i++) printf("%.17g ", x[i]);
        printf("\\n");
    }}
}}
"""

FORTRAN_MAIN = """
module generator
contains
    subroutine normal(z)
        double precision :: z(:), a(size(z)), b(size(z))
        call random_number(a)
        call random_number(b)
        z = sqrt(-2 * log(1 - a)) * cos(6.283185307179586d0 * b)
        if ({reads} == 1) read (*, *) z
    end subroutine
end module
program main
    use {name}_model
    use generator
    implicit none
    integer, parameter :: steps = {steps}
    integer :: member, seeds
    {declarations}
    call random_seed(size=seeds)
    call random_seed(put=[(member, member = 1, seeds)])
    {settings}
    do member = 1, {members}
        block
            {example}
            print '(*(es26.17e3))', x
        end block
    end do
end program
"""

stem, request = pathlib.Path(sys.argv[1]), json.loads(pathlib.Path(sys.argv[2]).read_text())
steps, members = request["steps"], request.get("members", 1)
inputs = dict(zip(("u", "u_next"), request.get("inputs", [])))


def read(suffix):
    """The file, the example in its opening comment, and the value to give to each of its variables."""
    source = stem.with_suffix(suffix)
    comment = re.sub(r"(?m)^(//|!|#) ?", "", source.read_text().split("\n\n")[0])
    example = re.search(r"To run the model.*\n((?:  .*\n)+)", comment)[1]
    values = {re.search(rf"(?m)^  (\S+): {name}\b", comment)[1]: value for name, value in request.get("parameters", {}).items()}
    element = {".c": f"{stem.name}_weights[%d]", ".f90": f"{stem.name}_weights(%d)", ".py": "weights[%d]"}[suffix]
    return source, re.sub(r"(?m)^  ", "", example), values | {element % k: value for k, value in enumerate(request.get("weights", []))}


def load():
    source, example, values = read(".py")
    model = {}
    exec(source.read_text() + "".join(f"{name} = {value!r}\n" for name, value in values.items()), model)
    return model, example


def run_python(draws):
    model, example = load()
    given = iter(draws)
    generator = (types.SimpleNamespace(standard_normal=lambda shape: numpy.reshape(next(given), shape)) if draws else
                 numpy.random.default_rng(1))
    random = types.SimpleNamespace(default_rng=lambda: generator)
    exec(example, model := model | inputs | dict(numpy=types.SimpleNamespace(tile=numpy.tile, random=random), members=members, steps=steps))
    return model["x"].tolist()


def run_compiled(suffix, draws):
    source, example, values = read(suffix)
    if suffix == ".c":
        template, declarations = C_MAIN, []
        settings = [f"double {name}[] = {{{str(value)[1:-1]}}};" for name, value in inputs.items()]
        settings += [f"{name} = {value!r};" for name, value in values.items()]
    else:
        number = lambda value: f"{value:.17e}".replace("e", "d")
        template, settings = FORTRAN_MAIN, [f"{name} = {number(value)}" for name, value in values.items()]
        declarations = [f"double precision :: {name}({len(value)}) = [{', '.join(map(number, value))}]" for name, value in inputs.items()]
    main = template.format(name=stem.name, steps=steps, members=members, reads=int(bool(draws)), example=example,
                           settings="\n".join(settings), declarations="\n".join(declarations))
    return run_program(source, main, "\n".join(" ".join(repr(float(value)) for value in draw) for draw in draws))


def draws_of(path, end):
    """The random numbers of a run of one step. It saves its noise w, but not the signs of the detours, so all of those are tried."""
    import netCDF4
    model, _ = load()
    with netCDF4.Dataset(path) as run:
        w = numpy.array(run["final_noise"][0, :model["noise_count"]])
    times, h = numpy.array(model["noise_times"]), model["time_step"]
    red = times > 0
    memory = numpy.exp(-h / times[red])
    # Red noise starts at its last value, and draws the number that keeps it there.
    known = [*(w[red] * (1 - memory) / numpy.sqrt(1 - memory**2)), *(w[~red] * h**0.5)]
    z = numpy.array([known + list(signs) for signs in itertools.product((0.3, -2), repeat=sum(~red))])
    time = [model["initial_time"]] if "t" in model["step"].__code__.co_varnames else []
    carried = [numpy.tile(w, (len(z), 1))] if red.any() else []
    ends = model["step"](*time, *inputs.values(), numpy.tile(model["initial_state"], (len(z), 1)), *carried, z)
    best = abs((ends[0] if carried else ends) - end).max(axis=1).argmin()
    return [w] * len(carried) + [z[best]]


draws = draws_of(request["run"], request["end"]) if "run" in request else []
print(json.dumps({"py": run_python(draws), "c": run_compiled(".c", draws), "f90": run_compiled(".f90", draws)}))
