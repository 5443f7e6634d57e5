# Whether a run in single precision is judged as another in double precision would be. It times nothing.
# Runs are four times the default length, at which most pairs would be TooShort.
$regimes = (Import-PowerShellDataFile -LiteralPath (Join-Path $Benchmarks '../examples/Published.psd1')).Regimes
$systems = $regimes.ForEach{ New-TwoScaleSystem -Coupling $_.Coupling } + (New-TwoScaleSystem Lorenz96)
$verdicts = foreach ($system in $systems) {
    $long = ($system.Name -eq 'Lorenz96') ? @{ Duration = 8000; SampleInterval = 0.02 } : @{ Duration = 40000 }
    $reference = $system | Invoke-TwoScaleRun @long
    foreach ($seed in 2..5) {
        $runs = @{ Double = $system | Invoke-TwoScaleRun @long -Seed $seed; Single = $system | Invoke-TwoScaleRun @long -Seed (100 + $seed) -Precision Single }
        foreach ($precision in $runs.Keys) {
            @{ Precision = $precision; Verdict = "$(($runs[$precision] | Compare-Statistics -Reference $reference)[0].OverallVerdict)" }
        }
        $reference = $runs.Double
    }
}
foreach ($group in $verdicts | Group-Object { $_.Precision }) {
    $counts = $group.Group.Verdict | Group-Object | ForEach-Object { "$($_.Count) $($_.Name)" }
    New-Row "Share Consistent, $($group.Name) against Double" (@($group.Group.Verdict -eq 'Consistent').Count / $group.Count) -Detail ($counts -join ', ')
}
