<#
.SYNOPSIS
Tests with Lyapunov exponents the paper's claim that d = 0.3 suppresses chaos and d = -0.3 amplifies it.

.DESCRIPTION
Gives a row for each regime and closure: the largest exponent, the Kaplan-Yorke dimension, and how far that exponent lies above
those of ZeroOrder and MeanState. A closure is itself an estimate, so the whole chain (full run, closure, exponents) is repeated
with independent seeds, and the standard errors come from those repeats.

.EXAMPLE
./examples/Measure-ChaosSuppression.ps1 | Format-Table
#>
[CmdletBinding()]
param(
    # The regimes, each as a, b, c, d. The last is the uncoupled ring.
    [double[][]] $Coupling = @((0, 0, 0, 0.3), (0, 0, 0, -0.3), (1, 0.8, 0.3, 0.3), (1, -0.8, -0.3, -0.3), (0, 0, 0, 0)),
    # The closures to hold against ZeroOrder and MeanState.
    [string[]] $Closure = @('Fdt', 'Polynomial', 'Regression'),
    [ValidateRange(2, 1000)] [int] $Repeats = 6,
    # The length of each full run, and of each average of the exponents.
    [double] $Duration = 10000
)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'
. (Join-Path $PSScriptRoot 'Import.ps1')

class Estimate {
    [double] $Value
    [double] $StandardError

    Estimate([double[]] $Samples) {
        $measured = $Samples | Measure-Object -Average -StandardDeviation
        $this.Value = $measured.Average
        $this.StandardError = $measured.StandardDeviation / [Math]::Sqrt($Samples.Count)
    }

    [string] ToString() { return '{0:0.0000} ± {1:0.0000}' -f $this.Value, $this.StandardError }
}

$baselines = 'ZeroOrder', 'MeanState'
foreach ($regime in $Coupling) {
    $system = New-TwoScaleSystem -Coupling $regime
    $names = ($regime -ne 0).Count ? $baselines + $Closure : $baselines
    $spectra = foreach ($seed in 1..$Repeats) {
        $system | Invoke-TwoScaleRun -Duration $Duration -Seed $seed | New-ReducedModel -Closure $names | Measure-LyapunovSpectrum
    }
    $byModel = $spectra | Group-Object Model -AsHashTable -AsString
    foreach ($name in $spectra.Model | Select-Object -Unique) {
        $own = $byModel[$name]
        $row = [ordered]@{ Coupling = $regime -join ', '; Model = $name; Largest = [Estimate]::new($own.Largest) }
        foreach ($baseline in $baselines) {
            $row["Over$baseline"] = [Estimate]::new((0..($Repeats - 1)).ForEach{ $own[$_].Largest - $byModel[$baseline][$_].Largest })
        }
        $row.Dimension = ($own.KaplanYorkeDimension -contains $null) ? $null : [Estimate]::new($own.KaplanYorkeDimension)
        [pscustomobject]$row
    }
}
