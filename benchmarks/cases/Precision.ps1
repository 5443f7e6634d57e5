# Whether a run in single precision is judged as another in double precision would be. It times nothing.
$regimes = (Import-PowerShellDataFile -LiteralPath (Join-Path $Benchmarks '../examples/Published.psd1')).Regimes
$systems = $regimes.ForEach{ New-TwoScaleSystem -Coupling $_.Coupling } + (New-TwoScaleSystem Lorenz96)
$verdicts = foreach ($system in $systems) {
    $reference = $system | Invoke-TwoScaleRun
    foreach ($seed in 2..9) {
        $runs = @{ Double = $system | Invoke-TwoScaleRun -Seed $seed; Single = $system | Invoke-TwoScaleRun -Seed (100 + $seed) -Precision Single }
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
