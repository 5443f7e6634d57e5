# What each task of a sweep's job array runs on its node.
param([string] $Folder, [int] $Index, [int] $Threads)

$ErrorActionPreference = 'Stop'
$null = [Reflection.Assembly]::LoadFrom([IO.Path]::Combine($PSScriptRoot, '..', 'ClosureCmdlets.dll'))
[ClosureCmdlets.SweepWorker]::RunTask($Folder, $Index, $Threads)
