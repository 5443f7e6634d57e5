<#
.SYNOPSIS
Judges a closure that is typed as equations against the two-scale Lorenz 96 model.

.DESCRIPTION
The closure is the quartic of Wilks (2005), with AR(1) noise of deviation 1.99 and correlation 0.985 over 0.005 time
units. It is judged beside the same form fitted here, and beside a constant.

.PARAMETER Duration
The time sampled in each run.
#>
[CmdletBinding()]
param([double] $Duration = 2000)

. "$PSScriptRoot/Import.ps1"

$system = New-TwoScaleSystem Lorenz96
$wilks = New-ReducedModel -System $system -Name Wilks -Equations @'
parameter sigma = 1.99, tau = -0.005/log(0.985)
hidden e[K]
x[i]' += e[i] - (0.262 + 1.45*x[i] - 0.0121*x[i]^2 - 0.00713*x[i]^3 + 0.000296*x[i]^4)
e[i]' = -e[i]/tau
noise e[i] = sigma*sqrt(2/tau)
'@

($system | Invoke-ClosureExperiment -Closure $wilks, Polynomial+AR1, ZeroOrder -FiniteDifference -Duration $Duration).Comparisons
