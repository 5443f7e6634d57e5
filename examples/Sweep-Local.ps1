<#
.SYNOPSIS
Sweeps the multiplicative coupling and the slow forcing on this machine, and writes a table and a report.
.DESCRIPTION
Stop the script whenever you like: running it again computes only what is missing.
#>
param(
    [string] $Path = 'sweep',
    [hashtable] $Grid = @{ d = @(-0.3, -0.15, 0, 0.15, 0.3); Fx = @(6, 8) },
    [double] $Duration = 10000
)

. (Join-Path $PSScriptRoot 'Import.ps1')
$rows = New-TwoScaleSystem | Invoke-ClosureSweep -Grid $Grid -Duration $Duration -Path $Path
$rows | Export-ClosureData -LiteralPath (Join-Path $Path 'rows.csv') -Force
$rows | Export-ClosureReport -LiteralPath (Join-Path $Path 'report.html') -Force

# The five cases in which the paper's closure misses the density most.
$rows | Where-Object Closure -EQ Fdt | Sort-Object Pdf -Descending -Top 5
