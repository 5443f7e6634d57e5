# Paths and commands that the tasks share. build.ps1 dot-sources this file.

$Root = Split-Path $PSScriptRoot
$Artifacts = Join-Path $Root 'artifacts'
$ModuleFolder = Join-Path $Artifacts 'ClosureModule'
$Solution = Join-Path $Root 'ClosureModule.sln'
$Outcome = @{ ExitCode = 0 }
$BuildArguments = '--configuration', 'Release', "-property:UseMkl=$([bool]$Mkl)", '--verbosity', 'quiet', '--tl:off'

function Invoke-Task([string] $TaskName) {
    $folder = Join-Path $Root 'build/tasks'
    $known = (Get-ChildItem -LiteralPath $folder -Filter *.ps1).BaseName
    if ($TaskName -cnotin $known) { throw "There is no such task. Give one of: $($known -join ', ')." }
    & (Join-Path $folder "$TaskName.ps1") @args
}

function Invoke-Dotnet([string[]] $Arguments) {
    dotnet @Arguments
    if ($LASTEXITCODE) { throw "dotnet $($Arguments[0]) ended with code $LASTEXITCODE." }
}

# Whatever loads the module runs in a process of its own, because a loaded assembly can be neither replaced nor unloaded.
function Invoke-Isolated([string] $Script, [string[]] $Arguments = @(), [switch] $IgnoreExitCode) {
    dotnet (Join-Path $PSHOME 'pwsh.dll') -NoLogo -NoProfile -NonInteractive -ExecutionPolicy Bypass -File (Join-Path $Root $Script) @Arguments
    if ($LASTEXITCODE -and -not $IgnoreExitCode) { throw "$Script ended with code $LASTEXITCODE." }
}

# Fetches the packages that a project only downloads, and gives the folder of each under its name.
function Get-DownloadedPackage([string] $Project) {
    $file = Join-Path $Root $Project
    $assets = Join-Path (Split-Path $file) 'obj/project.assets.json'
    function Get-Folder {
        $cache = (Get-Content -LiteralPath $assets -Raw | ConvertFrom-Json).project.restore.packagesPath
        $folders = @{}
        foreach ($package in ([xml](Get-Content -LiteralPath $file -Raw)).Project.ItemGroup.PackageDownload) {
            $folders[$package.Include] = Join-Path $cache $package.Include.ToLowerInvariant() $package.Version.Trim('[', ']')
        }
        $folders
    }

    # A restore takes seconds even if it has nothing to do. NuGet writes this file last, when a package is complete.
    $isRestored = (Test-Path -LiteralPath $assets) -and
        -not @((Get-Folder).Values).Where{ -not [IO.File]::Exists((Join-Path $_ '.nupkg.metadata')) }
    if (-not $isRestored) { Invoke-Dotnet 'restore', $file, '--verbosity', 'quiet' | Out-Host }
    Get-Folder
}

function Assert-Built([string] $Path, [string] $TaskName) {
    if (-not (Test-Path -LiteralPath $Path)) { throw "-NoBuild needs '$Path'. Run the task $TaskName first." }
}

function Reset-Folder([string] $Path) {
    if (Test-Path -LiteralPath $Path) { Remove-Item -LiteralPath $Path -Recurse -Force }
    $null = [IO.Directory]::CreateDirectory($Path)
}

. (Join-Path $PSScriptRoot 'Testing.ps1')
. (Join-Path $PSScriptRoot 'Wine.ps1')
