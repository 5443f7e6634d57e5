<#
.SYNOPSIS
Runs a sweep as Slurm job arrays, one task for each case.
.DESCRIPTION
Run it on a login node, and give a folder that the compute nodes share. With -NoWait the script submits and returns,
and you may log out. Run it again at any time: it submits only the cases that are neither finished nor queued.
.EXAMPLE
./Sweep-Slurm.ps1 -Path /scratch/me/sweep -SlurmOption '--partition=short', '--time=15' -NoWait
#>
param(
    [Parameter(Mandatory)] [string] $Path,
    [hashtable] $Grid = @{ b = @(-0.8, -0.4, 0, 0.4, 0.8); d = @(-0.3, 0, 0.3); Fx = @(6, 8, 16) },
    [double] $Duration = 10000,
    [string[]] $SlurmOption = @('--time=15', '--mem=2G'),
    [switch] $NoWait
)

. (Join-Path $PSScriptRoot 'Import.ps1')
$rows = New-TwoScaleSystem | Invoke-ClosureSweep -Grid $Grid -Duration $Duration -Path $Path -Slurm -SlurmOption $SlurmOption -NoWait:$NoWait
$rows | Export-ClosureReport -LiteralPath (Join-Path $Path 'report.html') -Force
$rows | Group-Object Status -NoElement
