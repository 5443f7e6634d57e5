# Leaves the module package and the packages of the library in artifacts/packages.
[CmdletBinding()]
param()

$folder = Join-Path $Artifacts 'packages'
if ($NoBuild) { return Assert-Built $folder package }
Invoke-Task build
Reset-Folder $folder
Invoke-Isolated 'build/Write-ModulePackage.ps1' $ModuleFolder, $folder
foreach ($library in 'ClosureCore', 'ClosureAdapters') {
    Invoke-Dotnet ('pack', (Join-Path $Root "src/$library"), '--no-build', '--output', $folder + $BuildArguments)
}
Get-ChildItem -LiteralPath $folder | ForEach-Object { Write-Host "Packed $($_.FullName)" }
