# Runs PowerShell for Windows under Wine, in a prefix that is made for one task and then removed.

function Start-Wine {
    foreach ($program in 'wine', 'wineserver', 'script', 'timeout') {
        if (-not (Get-Command $program -CommandType Application -ErrorAction Ignore)) {
            throw "$program is not installed. This task needs Linux on x64, with the packages that .ci/run names. On Windows, run the task test."
        }
    }
    $packages = Get-DownloadedPackage 'build/windows/Runtime.proj'

    # A prefix links to the root folder, so it stays out of the repository, where tools would follow the link.
    $folder = [IO.Directory]::CreateTempSubdirectory('closure-wine-').FullName
    $wine = @{ Folder = $folder; Terminal = Join-Path $folder 'terminal.log' }
    $dotnet = Join-Path $folder 'dotnet'
    $wine.Environment = @(
        "WINEPREFIX=$folder/prefix", 'WINEDEBUG=-all', 'WINEDLLOVERRIDES=mshtml=;winedbg.exe=', 'DISPLAY=', 'LC_ALL=C.UTF-8', 'SHELL=/bin/sh'
        "DOTNET_ROOT=$(ConvertTo-WinePath $dotnet)", "DOTNET_ROOT_X64=$(ConvertTo-WinePath $dotnet)"
        'POWERSHELL_TELEMETRY_OPTOUT=1', 'POWERSHELL_UPDATECHECK=Off', 'CLOSURE_TEST_WINE=1', 'PSModulePath=', 'CLOSURE_LINEAR_ALGEBRA='

        # The runtime crashes under Wine 8 with memory that is either writable or executable.
        'DOTNET_EnableWriteXorExecute=0'
    )
    try {
        foreach ($framework in 'Microsoft.NETCore.App', 'Microsoft.WindowsDesktop.App') {
            $package = $packages["$framework.Runtime.win-x64"]
            $version = Split-Path $package -Leaf
            $shared = [IO.Directory]::CreateDirectory("$dotnet/shared/$framework/$version").FullName
            Get-ChildItem -LiteralPath "$package/runtimes/win-x64/native", "$package/runtimes/win-x64/lib/net10.0" -File | Copy-Item -Destination $shared
        }
        Copy-Item -LiteralPath "$dotnet/shared/Microsoft.NETCore.App/$version/hostfxr.dll" ([IO.Directory]::CreateDirectory("$dotnet/host/fxr/$version").FullName)

        # Without mscoree, the set-up does not offer to download Mono.
        foreach ($command in ('wineboot', '--init'), ('winecfg', '-v', 'win10')) {
            env $wine.Environment 'WINEDLLOVERRIDES=mscoree=;mshtml=' timeout 10m wine @command *> $wine.Terminal
            if ($LASTEXITCODE) { throw "$($command[0]) ended with code ${LASTEXITCODE}: $(Get-Content -LiteralPath $wine.Terminal)" }
        }
    }
    catch {
        Stop-Wine $wine
        throw
    }
    $wine
}

function Stop-Wine([hashtable] $Wine) {
    env $Wine.Environment wineserver --kill 2>$null
    env $Wine.Environment wineserver --wait 2>$null
    [IO.Directory]::Delete($Wine.Folder, $true)
}

function ConvertTo-WinePath([string] $Path) { "Z:$($Path.Replace('/', '\'))" }

# Runs a script, and leaves its exit code in $LASTEXITCODE. Arguments that are full paths get their drive letter.
function Invoke-UnderWine([hashtable] $Wine, [string] $Script, [string[]] $Arguments) {
    # The PowerShell tool holds the build for Windows beside the one that is running.
    $words = @('wine', (Join-Path (Split-Path $PSHOME) 'win/pwsh.exe'), '-NoLogo', '-NoProfile', '-NonInteractive', '-ExecutionPolicy', 'Bypass', '-File') +
        (@(Join-Path $Root $Script) + $Arguments).ForEach{ $_.StartsWith('/') ? (ConvertTo-WinePath $_) : $_ }
    $command = $words.ForEach{ "'$($_.Replace("'", "'\''"))'" } -join ' '

    # Under Wine 8, PowerShell runs nothing without a terminal. The time limit is only there to end a hang.
    env $Wine.Environment sh -c 'exec timeout 40m script --quiet --return --command "$0" /dev/null </dev/null >"$1" 2>&1' $command $Wine.Terminal
}
