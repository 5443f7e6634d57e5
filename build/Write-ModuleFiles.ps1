# Writes the files of the module that come from reflection on its assemblies.
[CmdletBinding()]
param([string] $Binaries, [string] $ModuleFolder)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'

$types = foreach ($name in 'ClosureCore', 'ClosureCmdlets') {
    [Reflection.Assembly]::LoadFrom((Join-Path $Binaries "$name.dll")).GetExportedTypes()
}
& (Join-Path $PSScriptRoot 'Write-FormatFile.ps1') -Types $types -Folder (Join-Path $PSScriptRoot '../module/views') -Path (Join-Path $ModuleFolder 'ClosureModule.Format.ps1xml')
