# What a person waits for at the prompt: the import, and Ctrl+C.
$pwsh = (Join-Path $PSHOME 'pwsh.dll'), '-NoProfile', '-NonInteractive', '-Command'
$import = '$w = [Diagnostics.Stopwatch]::StartNew(); Import-Module $env:CLOSURE_MANIFEST; "$($w.Elapsed.TotalSeconds)"'
Use-Environment @{ CLOSURE_MANIFEST = $Manifest } {
    $time = Measure-Interleaved ([ordered]@{ Start = { dotnet @pwsh 'exit' }; Import = { [double](dotnet @pwsh $import) } })
    New-Row 'Import-Module / start of pwsh' ($time.Import / $time.Start) -AtMost 0.3 -Detail ('{0:F0} against {1:F0} ms' -f (1000 * $time.Import), (1000 * $time.Start))
}

$system = New-TwoScaleSystem -Coupling $Coupling
$full = $system | Invoke-TwoScaleRun -Duration 80000
$commands = @(
    'param($system) $system | Invoke-TwoScaleRun -SpinUp 1e7'
    'param($system, $full) $full | Get-ResponseOperator -Duration 1e9'
    'param($system, $full) $full | New-ReducedModel -Closure Regression, Averaged'
    'param($system, $full) $full | Measure-Statistics -MaxLag 1900'
    'param($system) $system | Invoke-ClosureExperiment -Duration 80000'
)
$waits = foreach ($command in $commands) {
    $shell = [powershell]::Create()
    $null = $shell.AddCommand('Import-Module').AddArgument($Manifest).Invoke()
    $shell.Commands.Clear()
    $null = $shell.AddScript($command).AddArgument($system).AddArgument($full).BeginInvoke()
    while (-not $shell.Streams.Progress.Count -and $shell.InvocationStateInfo.State -eq 'Running') { Start-Sleep -Milliseconds 10 }
    (Measure-Command { $shell.Stop() }).TotalSeconds
    if ($shell.InvocationStateInfo.State -ne 'Stopped') { throw "It ended before it could be stopped: $command" }
    $shell.Dispose()
}
New-Row 'Seconds from Ctrl+C to the prompt, slowest of five' ($waits | Measure-Object -Maximum).Maximum -AtMost 1
