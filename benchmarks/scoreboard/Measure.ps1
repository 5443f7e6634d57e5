# Turns one experiment into the scoreboard's entries.

function Get-GeometricMean([double[]] $Values) {
    [math]::Exp(($Values.ForEach{ [math]::Log($_) } | Measure-Object -Average).Average)
}

# Error over floor, for every variable and statistic that has sampling noise. The largest floor leaves out the
# cross-correlation, whose relative floor stays near 1 between unrelated variables.
function Get-Score([object[]] $Comparisons, [int] $SlowCount) {
    $cells = foreach ($row in $Comparisons) {
        foreach ($name in 'Pdf', 'Autocorrelation', 'CrossCorrelation', 'EnergyCorrelation') {
            $isRepeat = $name -eq 'CrossCorrelation' -and $SlowCount -eq 1
            if (-not $isRepeat -and $row.NoiseFloor.$name -gt 0 -and $row.$name -gt 0) {
                @{ Ratio = $row.$name / $row.NoiseFloor.$name; Floor = $name -eq 'CrossCorrelation' ? 0 : $row.NoiseFloor.$name }
            }
        }
    }
    @{ Score = Get-GeometricMean $cells.Ratio; Floor = ($cells.Floor | Measure-Object -Maximum).Maximum }
}

# The seconds that one unit of time takes when a run goes on for as long again. A quick run gets the best of five.
function Get-RunCost([ClosureCore.Simulation.ModelRun] $Run) {
    $command = $Run.Model -is [ClosureCore.Closures.ReducedModel] ? 'Invoke-ReducedRun' : 'Invoke-TwoScaleRun'
    $best = [double]::PositiveInfinity
    foreach ($repeat in 1..5) {
        [GC]::Collect()
        $best = [math]::Min($best, (Measure-Command { $Run | & $command -WarningAction SilentlyContinue }).TotalSeconds)
        if ($best -gt 0.1) { break }
    }
    $best / $Run.Settings.Duration
}

# Averages over the leads up to a quarter of the longest lag. By then most forecasts have lost much of their skill.
function Get-Forecast([ClosureCore.Closures.ReducedModel] $Model, [object] $Experiment) {
    $settings = @{ MaxLead = $Experiment.Statistics[0].Lags[-1] / 4; Starts = 256 }
    $skills = @($Model | Measure-ForecastSkill -Reference $Experiment.FullRun @settings -WarningAction SilentlyContinue)
    $crps = foreach ($skill in $skills) { ($skill.Crps | Measure-Object -Average).Average / $skill.ClimateDeviation }
    $spread = foreach ($skill in $skills) {
        ($skill.Spread | Measure-Object -Sum).Sum / ($skill.Rmse | Measure-Object -Sum).Sum
    }
    @{ Crps = ($crps | Measure-Object -Average).Average; Spread = ($spread | Measure-Object -Average).Average }
}

function Get-Entry([object] $Experiment, [string] $Closure, [double] $FullCost) {
    $failure = $Experiment.Failures | Where-Object Model -EQ $Closure
    if ($failure) { return @{ Failure = $failure.Error.ErrorId; Message = $failure.Error.Message } }

    $rows = @($Experiment.Comparisons | Where-Object Model -EQ $Closure)
    $run = $Experiment.ReducedRuns | Where-Object Name -EQ $Closure
    $entry = (Get-Score $rows $Experiment.System.SlowCount) + @{ Verdict = "$($rows[0].OverallVerdict)"; Speedup = $rows[0].Speedup }
    if ($Closure -eq 'Auto') {
        $entry.Choice = @($run.Model.Trials.Where{ $_.Outcome -like 'Chosen*' })[0].Name
        $entry.Terms = $run.Model.TermCount
    }
    try {
        $entry.Cost = (Get-RunCost $run) / $FullCost
        $entry + (Get-Forecast $run.Model $Experiment)
    }
    catch {
        if ($_.Exception -isnot [ClosureCore.Foundation.ClosureException]) { throw }
        $entry + @{ LateFailure = $_.Exception.ErrorId; Message = $_.Exception.Message }
    }
}
