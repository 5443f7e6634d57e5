<#
.SYNOPSIS
Closes one regime of the paper, prints the comparison and draws the four panels.
#>
[CmdletBinding()]
param([string] $OutputPath = 'demo')

$ErrorActionPreference = 'Stop'
. (Join-Path $PSScriptRoot 'Import.ps1')

$full = New-TwoScaleSystem -Coupling 0, 0, 0, -0.3 | Invoke-TwoScaleRun
$comparisons = $full | Get-ResponseOperator | New-ReducedModel -Closure Fdt, ZeroOrder |
    Invoke-ReducedRun | Compare-Statistics -Reference $full
$comparisons | Format-Table | Out-String -Width 80

$folder = New-Item -ItemType Directory -Path $OutputPath -Force
$figure = $comparisons | Export-ClosurePlot -LiteralPath (Join-Path $folder.FullName 'statistics.png') -Force -PassThru
"The figure is $($figure.FullName)"
