# Paths and commands that the tasks share. build.ps1 dot-sources this file.

$Root = Split-Path $PSScriptRoot
$Artifacts = Join-Path $Root 'artifacts'
$ModuleFolder = Join-Path $Artifacts 'ClosureModule'
$Solution = Join-Path $Root 'ClosureModule.sln'
$Outcome = @{ ExitCode = 0 }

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

function Reset-Folder([string] $Path) {
    if (Test-Path -LiteralPath $Path) { Remove-Item -LiteralPath $Path -Recurse -Force }
    $null = [IO.Directory]::CreateDirectory($Path)
}

. (Join-Path $PSScriptRoot 'Testing.ps1')
