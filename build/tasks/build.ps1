# Leaves the importable module in artifacts/ClosureModule.
[CmdletBinding()]
param()

if ($NoBuild) { return Assert-Built (Join-Path $ModuleFolder 'ClosureModule.Format.ps1xml') build }
if (-not $Mkl -and (Test-Path -LiteralPath (Join-Path $ModuleFolder 'MathNet.Numerics.Providers.MKL.dll'))) {
    Write-Warning 'The module was last built with MKL, and this build is without it. Give -Mkl to every task to keep it.'
}

$project = Join-Path $Root 'src/ClosureCmdlets'
$binaries = Join-Path $project 'bin/Release/net10.0'
Invoke-Dotnet ('build', $project + $BuildArguments)

Reset-Folder $ModuleFolder
Get-ChildItem -LiteralPath (Join-Path $Root 'module') | Where-Object Name -NE 'views' | Copy-Item -Destination $ModuleFolder -Recurse
Get-ChildItem -LiteralPath $binaries -Filter *.dll | Copy-Item -Destination $ModuleFolder

# PowerShell looks for native libraries in <module>/<runtime>, not in runtimes/<runtime>/native.
# The macOS library serves both processors, so it goes once, beside the assemblies, where .NET looks first.
foreach ($runtime in Get-ChildItem -LiteralPath (Join-Path $binaries 'runtimes')) {
    $target = [IO.Directory]::CreateDirectory((Join-Path $ModuleFolder ($runtime.Name -eq 'osx' ? '' : $runtime.Name)))
    Get-ChildItem -LiteralPath (Join-Path $runtime.FullName 'native') | Copy-Item -Destination $target.FullName
}

# Windows would hand a loaded library to any other module that asks for its name. PrivateLibraries.cs knows the prefix.
Get-ChildItem -LiteralPath $ModuleFolder -Recurse -Filter libSkiaSharp.dll | Rename-Item -NewName Closure.libSkiaSharp.dll

& (Join-Path $Root 'build/Write-Notices.ps1') -Assets (Join-Path $project 'obj/project.assets.json') -Path (Join-Path $ModuleFolder 'THIRD-PARTY-NOTICES.txt')
Invoke-Isolated 'build/Write-ModuleFiles.ps1' $binaries, $ModuleFolder
Write-Host "Built $(Join-Path $ModuleFolder 'ClosureModule.psd1')"
