# Writes the files of the module that come from reflection on its assemblies.
[CmdletBinding()]
param([string] $Binaries, [string] $ModuleFolder)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'

$names = 'ClosureCore', 'ClosureCmdlets'
$types = foreach ($name in $names) {
    [Reflection.Assembly]::LoadFrom((Join-Path $Binaries "$name.dll")).GetExportedTypes()
}
& (Join-Path $PSScriptRoot 'Write-FormatFile.ps1') -Types $types -Folder (Join-Path $PSScriptRoot '../module/views') -Path (Join-Path $ModuleFolder 'ClosureModule.Format.ps1xml')
& (Join-Path $PSScriptRoot 'Write-HelpFile.ps1') -Types $types -CommentFiles $names.ForEach{ Join-Path $Binaries "$_.xml" } -Path (Join-Path $ModuleFolder 'en-US/ClosureCmdlets.dll-Help.xml')
