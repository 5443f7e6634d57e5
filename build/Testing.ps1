# Runs xunit and Pester, and adds up what they report. A runner that ends without a report counts as one failure.

# Long tests are statistical runs, and go with the other long suites. With -Meanwhile, xunit runs in the background while
# that script does, and its output follows the script's.
function Invoke-XunitSuite([string] $Filter, [switch] $Long, [switch] $Short, [scriptblock] $Meanwhile) {
    $folder = Join-Path $Artifacts "test-results/xunit$($Long ? '-long' : '')"
    Reset-Folder $folder
    $arguments = 'test', (Join-Path $Root 'tests/ClosureCore.Tests'), '--results-directory', $folder,
        '--logger', 'trx;LogFileName=xunit.trx', '--logger', 'console;verbosity=minimal' + $BuildArguments
    if ($NoBuild) { $arguments += '--no-build' }
    $conditions = @(
        if ($Filter) { "($($Filter.Split(',').ForEach{ "FullyQualifiedName~$_" } -join '|'))" }
        if ($Long) { 'Length=Long' } elseif ($Short -or -not $Filter) { 'Length!=Long' }
    )
    $arguments += '--filter', ($conditions -join '&')
    if ($Meanwhile) {
        $job = Start-ThreadJob { [pscustomobject]@{ Lines = @(dotnet @using:arguments 2>&1).ForEach{ "$_" }; ExitCode = $LASTEXITCODE } }
        try {
            & $Meanwhile
            $ended = $job | Receive-Job -Wait
        }
        finally { $job | Remove-Job -Force }
        $ended.Lines | Out-Host
        $exitCode = $ended.ExitCode
    }
    else {
        dotnet @arguments | Out-Host
        $exitCode = $LASTEXITCODE
    }

    $passed, $failed = 0, 0
    $report = Join-Path $folder 'xunit.trx'
    if (Test-Path -LiteralPath $report) {
        $counters = ([xml](Get-Content -LiteralPath $report -Raw)).TestRun.ResultSummary.Counters
        $passed, $failed = [int]$counters.passed, ([int]$counters.executed - [int]$counters.passed)
    }
    [pscustomobject]@{ Name = 'xunit'; Passed = $passed; Failed = [Math]::Max($failed, [int]($exitCode -ne 0)); Skipped = @() }
}

# With -Wine, which Start-Wine gives, the suite runs in PowerShell for Windows. -Tag and -ExcludeTag are Pester's.
function Invoke-PesterSuite([string] $Suite, [string] $Filter, [hashtable] $Wine, [string] $Tag, [string] $ExcludeTag) {
    $folder = Join-Path $Artifacts "test-results/$Suite$($Tag ? "-$Tag" : '')$($Wine ? '-wine' : '')"
    Reset-Folder $folder
    $report, $log = (Join-Path $folder 'counts.json'), (Join-Path $folder 'pester.log')
    $pester = Join-Path (Get-DownloadedPackage 'build/Pester.proj').Pester 'tools/Pester.psd1'
    $arguments = '-Pester', $pester, '-Folder', (Join-Path $Root "tests/$Suite"), '-Report', $report
    if ($Filter) { $arguments += '-Filter', $Filter }
    if ($Tag) { $arguments += '-Tag', $Tag }
    if ($ExcludeTag) { $arguments += '-ExcludeTag', $ExcludeTag }

    # As for xunit, the processes are too short-lived to repay profile-guided optimisation.
    $env:DOTNET_TieredPGO = '0'
    if ($Wine) {
        Invoke-UnderWine $Wine 'build/Invoke-PesterFolder.ps1' ($arguments + '-Log', $log)
        Get-Content -LiteralPath ((Test-Path -LiteralPath $log) ? $log : $Wine.Terminal) | Out-Host
    }
    else { Invoke-Isolated 'build/Invoke-PesterFolder.ps1' $arguments -IgnoreExitCode | Out-Host }

    $counts = (Test-Path -LiteralPath $report) ? (Get-Content -LiteralPath $report -Raw | ConvertFrom-Json) : @{ Passed = 0; Failed = 1; Skipped = @() }
    [pscustomobject]@{
        Name    = "Pester on tests/$Suite"
        Passed  = [int]$counts.Passed
        Failed  = [Math]::Max([int]$counts.Failed, [int]($LASTEXITCODE -ne 0))
        Skipped = $counts.Skipped
    }
}

# Lays out older libraries in artifacts/other-libraries, as another module would carry them.
function Copy-OtherLibrary {
    $packages = Get-DownloadedPackage 'tests/Package/OtherLibraries.proj'
    $files = @{
        'MathNet.Numerics.dll'      = $packages['MathNet.Numerics'], 'lib/netstandard2.0'
        'ExcelDataReader.dll'       = $packages['ExcelDataReader'], 'lib/netstandard2.0'
        'SkiaSharp.dll'             = $packages['SkiaSharp'], 'lib/net6.0'
        'linux-x64/libSkiaSharp.so' = $packages['SkiaSharp.NativeAssets.Linux.NoDependencies'], 'runtimes/linux-x64/native'
        'win-x64/libSkiaSharp.dll'  = $packages['SkiaSharp.NativeAssets.Win32'], 'runtimes/win-x64/native'
    }
    foreach ($name in $files.Keys) {
        $source = [IO.FileInfo][IO.Path]::Combine([string[]]($files[$name] + (Split-Path $name -Leaf)))
        $target = [IO.FileInfo](Join-Path $Artifacts 'other-libraries' $name)

        # Another task may be using the copy that is there.
        if ($target.Exists -and $target.Length -eq $source.Length) { continue }
        $target.Directory.Create()
        $source.CopyTo("$target.$PID").MoveTo($target.FullName, $true)
    }
}

# Prints the closing line and sets the exit code. A filter may leave a suite empty, but not all of them.
function Complete-TestRun([psobject[]] $Results, [string] $Filter) {
    $passed = [int]($Results | Measure-Object Passed -Sum).Sum
    $failed = [int]($Results | Measure-Object Failed -Sum).Sum
    if (-not $Filter -or $passed + $failed -eq 0) {
        foreach ($empty in $Results.Where{ $_.Passed + $_.Failed -eq 0 }) {
            Write-Host "$($empty.Name) ran no test."
            $failed++
        }
    }
    $skipped = @($Results | ForEach-Object Skipped)
    $skipped.ForEach{ Write-Host $_ }
    Write-Host "$passed passed, $failed failed$(if ($skipped) { ", $($skipped.Count) skipped" })"
    $Outcome.ExitCode = [int]($failed -gt 0)
}
