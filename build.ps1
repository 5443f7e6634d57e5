#Requires -Version 7.6
<#
.SYNOPSIS
Runs one of the scripts in build/tasks and hands it the remaining arguments.
.PARAMETER Mkl
Builds with MathNet's MKL provider and its native library for Windows x64.
.PARAMETER NoBuild
Uses what earlier tasks have built, so that several tasks can run side by side.
.EXAMPLE
./build.ps1 test -Filter Trajectory
#>
param([string] $Task = 'build', [switch] $Mkl, [switch] $NoBuild)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'
. (Join-Path $PSScriptRoot 'build/Common.ps1')

try {
    Invoke-Task $Task @args
}
catch {
    [Console]::Error.WriteLine("$Task failed: $_")
    if ($_.CategoryInfo.Category -ne 'OperationStopped') { [Console]::Error.WriteLine($_.ScriptStackTrace) }
    $Outcome.ExitCode = 1
}
exit $Outcome.ExitCode
