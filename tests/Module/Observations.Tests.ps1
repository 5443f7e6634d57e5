BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"

    # A forced box whose temperature is observed with an error, in years of which every seventh is missing.
    Set-Content "$TestDrive/forcing.csv" (@('year,F') + (1850..2100).ForEach{ "$_,$(($_ - 1850) % 25)" })
    $forcing = Import-Trajectory "$TestDrive/forcing.csv" -WarningAction SilentlyContinue
    $truth = New-ReducedModel -Equations "input F; slow T; T' = 0.2*F - 0.4*T; noise T = 0.5"
    $values = ($truth | Invoke-ReducedRun -Forcing $forcing -Members 1 -SampleInterval 1).Slow.GetSeries('T')
    $random = [Random]::new(1)
    $rows = (0..199).ForEach{ "$(1851 + $_),$($_ % 7 -eq 4 ? '' : ($values[$_] + 2*($random.NextDouble() - 0.5)).ToString([cultureinfo]::InvariantCulture))" }
    Set-Content "$TestDrive/record.csv" (@('year,T') + $rows)
    $record = Import-Trajectory "$TestDrive/record.csv" -WarningAction SilentlyContinue
    $model = $record | New-ReducedModel -Forcing $forcing -Equations "input F; fit g = 1, k = 1, s = 1, r = 1; slow T; T' = g*F - k*T; noise T = s; observe T error r"
}

Describe 'A record with gaps and errors' {
    It 'gives the parameters of equations with an input' {
        $exact = @{ g = 0.2; k = 0.4; s = 0.5; r = 0.577 }
        $model.Estimates.Count | Should -Be 4
        $model.Estimates.ForEach{ [Math]::Abs($_.Value - $exact[$_.Term]) | Should -BeLessThan (4 * $_.StandardError) }
    }

    It 'gives Empirical the same likelihood but for its constant term' {
        $empirical = $record | New-ReducedModel -Closure Empirical -Degree 1 -Forcing $forcing
        $empirical.MeasurementErrors.Variable | Should -Be 'T'

        # Twice the gain from one idle parameter is chi-squared, and passes 12 once in 2,000.
        [Math]::Abs($empirical.LogLikelihood - $model.LogLikelihood) | Should -BeLessThan 6
    }

    It 'is assimilated, saved, drawn and forecast under the rest of its forcing' {
        $model | Invoke-DataAssimilation -Observation $record | Export-ClosureData "$TestDrive/estimate.nc"
        $estimate = Import-ClosureData "$TestDrive/estimate.nc"
        $estimate.LogLikelihood | Should -BeGreaterThan ($model.LogLikelihood - 0.01)
        $estimate.Mean.GapCount | Should -Be 0
        $estimate | Export-ClosurePlot "$TestDrive/estimate.csv"
        Get-Content "$TestDrive/estimate.csv" -Raw | Should -Match '2050'

        foreach ($start in $estimate, $record) {
            $forecast = $model | Invoke-ReducedRun -InitialState $start
            $forecast.Slow.StartDate | Should -Be '2051-01-01'
            $forecast.Slow.SampleCount | Should -Be 50
        }
    }

    It 'starts a forecast of a full system' {
        $system = New-TwoScaleSystem -Equations "slow T; fast y; T' = y - 0.1*T; y' = -5*y; noise y = 5"
        $estimate = $system | Invoke-DataAssimilation $record -ObservationError @{ T = 0.6 } -WarningAction SilentlyContinue
        ($system | Invoke-TwoScaleRun -InitialState $estimate -Members 4 -Duration 8).Slow.StartDate | Should -Be '2051-01-01'
        { $model | Invoke-ReducedRun -InitialState $estimate -ErrorAction Stop } | Should -Throw '*other variables*'
    }
}
