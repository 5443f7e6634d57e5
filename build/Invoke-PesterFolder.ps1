# Runs the Pester files of one folder and writes the counts as JSON. With -Log, what Pester prints goes to that file.
[CmdletBinding()]
param([string] $Pester, [string] $Folder, [string] $Report, [string] $Filter, [string] $Tag, [string] $ExcludeTag, [string] $Log)

$ErrorActionPreference = 'Stop'
Import-Module $Pester

$files = @(Get-ChildItem -LiteralPath $Folder -Filter *.Tests.ps1 -Recurse)
$named = @($files | Where-Object Name -Like "*$Filter*")
$configuration = New-PesterConfiguration
$configuration.Run.Path = [string[]]($named ? $named : $files).FullName
$configuration.Run.PassThru = $true
if (-not $named) { $configuration.Filter.FullName = "*$Filter*" }
if ($Tag) { $configuration.Filter.Tag = $Tag }
if ($ExcludeTag) { $configuration.Filter.ExcludeTag = $ExcludeTag }
if ($Log -or [Console]::IsOutputRedirected) { $configuration.Output.RenderMode = 'Plaintext' }

# Tests meet the module as users do, with errors that do not end the script.
$ErrorActionPreference = 'Continue'
$result = if (-not $Log) { Invoke-Pester -Configuration $configuration }
else {
    Invoke-Pester -Configuration $configuration 6>&1 | ForEach-Object {
        if ($_ -isnot [Management.Automation.InformationRecord]) { return $_ }
        $goesOn = $_.MessageData -is [Management.Automation.HostInformationMessage] -and $_.MessageData.NoNewLine
        [IO.File]::AppendAllText($Log, "$_$($goesOn ? '' : "`n")")
    }
}
if (-not $result) { exit 1 }

# A file that cannot be read, or a clean-up that fails, fails no test by itself.
$failed = $result.FailedCount ? $result.FailedCount : $result.FailedBlocksCount + $result.FailedContainersCount
$skipped = @($result.Skipped | ForEach-Object { "$($_.ExpandedPath) $($_.ErrorRecord)" })
@{ Passed = $result.PassedCount; Failed = $failed; Skipped = $skipped } | ConvertTo-Json | Set-Content -LiteralPath $Report
exit [int]($failed -gt 0)
