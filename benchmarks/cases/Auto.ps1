# From equations to a verdict: one experiment with Auto and default settings on each system of the scoreboard.
$plan = Import-PowerShellDataFile -LiteralPath (Join-Path $Benchmarks 'scoreboard/Plan.psd1')
$regimes = (Import-PowerShellDataFile -LiteralPath (Join-Path $Benchmarks '../examples/Published.psd1')).Regimes
$definitions = $plan.Systems.ForEach{ @{ Name = $_.Name } } + $regimes.ForEach{ @{ Coupling = $_.Coupling } }
$baseline = New-Baseline

# The pilot run is part of the wait, so each system is new.
$results = foreach ($definition in $definitions) {
    [GC]::Collect()
    $seconds = (Measure-Command { New-TwoScaleSystem @definition | Invoke-ClosureExperiment -Closure Auto -ThreadCount 2 }).TotalSeconds
    [pscustomobject]@{ Name = $definition.Values.ForEach{ $_ } -join ','; Seconds = $seconds; Baseline = & $baseline }
}
$middle = [math]::Floor($results.Count / 2)
$b = @($results.Baseline | Sort-Object)[$middle]
$sorted = @($results | Sort-Object Seconds)
New-Row 'Experiment with Auto / B, median' ($sorted[$middle].Seconds / $b) -AtMost 4 -Detail ('{0:F1} s' -f $sorted[$middle].Seconds)
foreach ($result in $sorted) { New-Row "  $($result.Name)" ($result.Seconds / $b) -AtMost 30 }
