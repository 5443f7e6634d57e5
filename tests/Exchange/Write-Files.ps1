# Writes every kind of file into a folder, for the other system to open. The build task test-windows runs it on both.
param([string] $Folder)

$ErrorActionPreference = 'Stop'
. "$PSScriptRoot/../Setup.ps1"
. "$PSScriptRoot/../SweepSetup.ps1"
$WarningPreference = 'Ignore'
Set-Location -LiteralPath ([IO.Directory]::CreateDirectory($Folder).FullName)

# Set-Content ends lines as this system does.
Set-Content -LiteralPath 'système [1].eqs' ($PairEquations -split '\r?\n')
$system = New-TwoScaleSystem -LiteralPath 'système [1].eqs'
$experiment = $system | Invoke-ClosureExperiment -Closure Fdt, Polynomial+AR1 @Short
$experiment | Export-ClosureData experiment.nc
$experiment | Export-ClosureData errors.csv
$experiment.ReducedModels[1] | Export-ReducedModel model.eqs
$experiment.ReducedModels[1] | Export-ReducedModel model.py
$run = $system | Invoke-TwoScaleRun -Members 1 -Duration 50
$run | Export-ClosureData run.nc
$run | Export-ClosureData run.csv

$rows = $system | Invoke-ClosureSweep -Grid @{ k = 1, 2 } @Short -Path 'sweep [1]'
$rows | Export-ClosureData rows.csv
$rows | Export-Csv rows-by-powershell.csv
