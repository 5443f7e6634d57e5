# Runs the benchmarks and hands them the remaining arguments.

Invoke-Task build
Invoke-Isolated 'benchmarks/Invoke-Benchmark.ps1' $args
