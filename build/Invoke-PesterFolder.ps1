# Runs the Pester files of one folder and writes the counts as JSON.
[CmdletBinding()]
param([string] $Pester, [string] $Folder, [string] $Report, [string] $Filter)

$ErrorActionPreference = 'Stop'
Import-Module $Pester

$files = @(Get-ChildItem -LiteralPath $Folder -Filter *.Tests.ps1 -Recurse)
$named = @($files | Where-Object Name -Like "*$Filter*")
$configuration = New-PesterConfiguration
$configuration.Run.Path = [string[]]($named ? $named : $files).FullName
$configuration.Run.PassThru = $true
if (-not $named) { $configuration.Filter.FullName = "*$Filter*" }
if ([Console]::IsOutputRedirected) { $configuration.Output.RenderMode = 'Plaintext' }

# Tests meet the module as users do, with errors that do not end the script.
$ErrorActionPreference = 'Continue'
$result = Invoke-Pester -Configuration $configuration
if (-not $result) { exit 1 }

# A file that cannot be read, or a clean-up that fails, fails no test by itself.
$failed = $result.FailedCount ? $result.FailedCount : $result.FailedBlocksCount + $result.FailedContainersCount
@{ Passed = $result.PassedCount; Failed = $failed } | ConvertTo-Json | Set-Content -LiteralPath $Report
exit [int]($failed -gt 0)
