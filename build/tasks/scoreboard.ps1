# Judges every closure on the published systems, and hands the script the remaining arguments.

Invoke-Task build
Invoke-Isolated 'benchmarks/scoreboard/Invoke-Scoreboard.ps1' $args
