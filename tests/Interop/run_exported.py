"""Evaluates an exported model: run_exported.py SOURCE CASES NOISE_COUNT [TIME [FUNCTION ...]], where CASES has a line of x and then w for each case.

Prints the correlation times, then the tendency, the closure term, the noise and any other functions for each case. The main programs of C and
Fortran use only what the first exported files had, and the Fortran one has names of its own that a module could take from it.
"""
import json
import pathlib
import runpy
import sys

from programs import run_program

C_MAIN = """
#include <stdio.h>
#include "{source}"
static void show(const double *v, int n) {{ for (int i = 0; i < n; i++) printf("%.17g ", v[i]); printf("\\n"); }}
int main(void) {{
    static double x[4000], f[4000];
    int n = {name}_state_count, read = 0;
    {times}
    while (scanf("%lf", &x[read]) == 1) {{
        if (++read < n + {name}_noise_count) continue;
        read = 0;
        {name}_tendency({t}x, f); show(f, n);
        {name}_closure({t}x, f); show(f, n);
        {noise}
        {others}
    }}
}}
"""

FORTRAN_MAIN = """
program main
    use {name}_model
    implicit none
    double precision :: x(state_count), w(noise_count), f(state_count)
    integer :: status
    integer, parameter :: step = 0, time_step = 0, weights = 0, initial_state = 0, runge_kutta = 0
    character(*), parameter :: row = '(*(es26.17e3))'
    {times}
    do
        read (*, *, iostat=status) x, w
        if (status /= step + time_step + weights + initial_state + runge_kutta) exit
        call tendency({t}x, f); print row, f
        call closure({t}x, f); print row, f
        {noise}
        {others}
    end do
end program
"""


def compile_and_run(source, cases, noisy):
    name = source.stem
    if source.suffix == ".c":
        t = "".join(f"{value}, " for value in time)
        main = C_MAIN.format(
            source=source.name, name=name, t=t, others=" ".join(f"{name}_{other}({t}x, f); show(f, n);" for other in others),
            times=f"show({name}_noise_times, {name}_noise_count);" if noisy else "show(x, 0);",
            noise=f"{name}_noise({t}x, x + n, f); show(f, n);" if noisy else "")
    else:
        t = "".join(f"{value}d0, " for value in time)
        main = FORTRAN_MAIN.format(
            t=t, others="; ".join(f"call {other}({t}x, f); print row, f" for other in others),
            name=name, times="print row, noise_times" if noisy else "print *", noise=f"call noise({t}x, w, f); print row, f" if noisy else "")
    return run_program(source, main, cases)


def interpret(source, cases):
    model = runpy.run_path(str(source))
    rows, n = [model["noise_times"]], model["state_count"]
    for line in cases.splitlines():
        values = [float(word) for word in line.split()]
        rows += [model["tendency"](*time, values[:n]), model["closure"](*time, values[:n])]
        rows += [model["noise"](*time, values[:n], values[n:])] if model["noise_count"] else []
        rows += [model[other](*time, values[:n]) for other in others]
    return rows


source, cases = pathlib.Path(sys.argv[1]), pathlib.Path(sys.argv[2]).read_text()
time, others = [float(value) for value in sys.argv[4:5]], sys.argv[5:]
print(json.dumps(interpret(source, cases) if source.suffix == ".py" else compile_and_run(source, cases, sys.argv[3] != "0")))
