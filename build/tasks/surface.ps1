# Rewrites the record of the public .NET and cmdlet surface. Review its diff: a line that goes or changes breaks users.
[CmdletBinding()]
param()

Invoke-Task build
Invoke-Isolated 'build/Get-PublicSurface.ps1' $ModuleFolder, (Join-Path $Root 'tests/PublicSurface.txt')
