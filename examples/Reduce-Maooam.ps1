<#
.SYNOPSIS
Makes and judges a reduced model of MAOOAM, from the tensor of coefficients that MAOOAM or qgs writes.

.DESCRIPTION
The tensor is not part of this project. MAOOAM is described by De Cruz, Demaeyer and Vannitsem (2016, Geosci. Model Dev. 9).
The defaults suit its usual 36 variables, of which the last 16 are the ocean.

The script spins the model up, lets Auto choose a closure on one run, and judges it against the next. It gives one row for
each slow variable. The default spin-up alone takes some minutes.

.PARAMETER Path
The tensor file.

.PARAMETER Slow
The variables to resolve.

.PARAMETER SpinUp
The time that each member runs before it is sampled. With too little, the run warns and names a longer one.

.PARAMETER Duration
The time sampled, in total over all members.

.EXAMPLE
./Reduce-Maooam.ps1 maooam-tensor.txt -Verbose
#>
[CmdletBinding()]
param(
    [Parameter(Mandatory)] [string] $Path,
    [string[]] $Slow = 'x[21..36]',
    [double] $SpinUp = 1e8,
    [double] $Duration = 1e8
)

$ErrorActionPreference = 'Stop'
. "$PSScriptRoot/Import.ps1"

$system = New-TwoScaleSystem -LiteralPath $Path -Slow $Slow
$training = $system | Invoke-TwoScaleRun -SpinUp $SpinUp -Duration $Duration
$model = $training | New-ReducedModel -Closure Auto
Write-Verbose $model.Summary

# Auto chose on the stretch that follows the training run, so the judge's stretch begins after that.
$truth = $training | Invoke-TwoScaleRun -SpinUp ($Duration / $training.Settings.Members)
Compare-Statistics $truth ($model | Invoke-ReducedRun)
