# Installs the module for the current user, or into the module folder that -Destination names.
[CmdletBinding()]
param([string] $Destination)

if (-not $Destination) {
    $Destination = $IsWindows ?
        (Join-Path ([Environment]::GetFolderPath('MyDocuments')) 'PowerShell/Modules') :
        [Management.Automation.Platform]::SelectProductNameForDirectory('USER_MODULES')
}

Invoke-Task build
$version = (Import-PowerShellDataFile -LiteralPath (Join-Path $ModuleFolder 'ClosureModule.psd1')).ModuleVersion
$parent = [IO.Directory]::CreateDirectory((Join-Path $PSCmdlet.GetUnresolvedProviderPathFromPSPath($Destination) 'ClosureModule')).FullName
$target, $incoming, $outgoing = $version, '.incoming', '.outgoing' | ForEach-Object { Join-Path $parent $_ }

# Whole folders change places, so that a failed copy or a locked file never leaves half a module.
$incoming, $outgoing | Where-Object { Test-Path -LiteralPath $_ } | ForEach-Object { [IO.Directory]::Delete($_, $true) }
Copy-Item -LiteralPath $ModuleFolder -Destination $incoming -Recurse
try {
    if (Test-Path -LiteralPath $target) { [IO.Directory]::Move($target, $outgoing) }
}
catch {
    [IO.Directory]::Delete($incoming, $true)
    throw "'$target' cannot be replaced: $($_.Exception.GetBaseException().Message) Close every PowerShell that has loaded the module, and try again."
}
[IO.Directory]::Move($incoming, $target)
if (Test-Path -LiteralPath $outgoing) { Remove-Item -LiteralPath $outgoing -Recurse -Force -ErrorAction SilentlyContinue }
Write-Host "Installed $target"
