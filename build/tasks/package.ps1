# Leaves the module package and the ClosureCore library package in artifacts/packages.
[CmdletBinding()]
param()

Invoke-Task build
$folder = Join-Path $Artifacts 'packages'
Reset-Folder $folder
Invoke-Isolated 'build/Write-ModulePackage.ps1' $ModuleFolder, $folder
Invoke-Dotnet 'pack', (Join-Path $Root 'src/ClosureCore'), '--configuration', 'Release', '--no-build', '--output', $folder, '--verbosity', 'quiet', '--tl:off'
Get-ChildItem -LiteralPath $folder | ForEach-Object { Write-Host "Packed $($_.FullName)" }
