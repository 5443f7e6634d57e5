<#
.SYNOPSIS
Measures every speed and memory target as a ratio within this run. It needs a C compiler, and an otherwise idle machine.

.EXAMPLE
./build.sh bench -Case Kernel
#>
[CmdletBinding()]
param(
    # Which scripts in cases/ to run, with commas between them; wildcards are allowed.
    [string] $Case = '*',
    # How many interleaved repeats each median takes.
    [int] $Repeats = 7
)

$ErrorActionPreference = 'Stop'
$ProgressPreference = $WarningPreference = 'SilentlyContinue'
. (Join-Path $PSScriptRoot 'Common.ps1')
$all = Get-ChildItem -LiteralPath (Join-Path $PSScriptRoot 'cases')
$scripts = foreach ($pattern in $Case -split ',') {
    $found = $all.Where{ $_.BaseName -like $pattern.Trim() }
    if (-not $found) { throw "There is no case '$pattern'. Choose from $($all.BaseName -join ', ')." }
    $found
}

Import-Module $Manifest
Get-ClosureRuntime | Out-Host

foreach ($script in $scripts) {
    Write-Host "Measuring $($script.BaseName)"
    & $script.FullName | Format-Table Work, Measured, Target, Met, Detail -AutoSize | Out-String -Width 200
}
