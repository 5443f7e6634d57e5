BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    function Import-Rows([string]$Name, [string[]]$Rows) {
        Set-Content "$TestDrive/$Name.csv" $Rows
        Import-Trajectory "$TestDrive/$Name.csv" -WarningAction SilentlyContinue
    }

    $past = Import-Rows past (@('year,F') + (1850..2024).ForEach{ "$_,$(($_ - 1850) % 25)" })
    $system = New-TwoScaleSystem -Equations "input F; slow x; fast y; x' = F - x + y; y' = 10*(x/2 - y); noise x = 1; noise y = 1"
    $run = $system | Invoke-TwoScaleRun -Forcing $past -Members 2 -SampleInterval 1 -SpinUp 20
}

Describe '-Forcing' {
    It 'gives a run the span and the dates of the forcing' {
        $run.Slow.SampleCount | Should -Be 174
        $run.Slow.StartDate | Should -Be '1851-01-01'
    }

    It 'fits imported data, and runs a scenario from their end' {
        $values = $run.Slow.GetSeries('x')
        $data = Import-Rows data (@('year,x') + (0..173).ForEach{ "$(1851 + $_),$($values[$_].ToString([cultureinfo]::InvariantCulture))" })
        $model = $data | New-ReducedModel -Closure Empirical -Degree 1 -Forcing $past
        $future = $model | Invoke-ReducedRun -InitialState $data -Forcing (Import-Rows future 'year,F', '2025,10', '2100,10') -Members 64

        $future.Slow.SampleCount | Should -Be 76
        [math]::Abs(($future.FinalState.ForEach{ $_[0] } | Measure-Object -Average).Average - 20) | Should -BeLessThan 1
        ($model | Measure-ForecastSkill $data -Forcing $past -MaxLead 3 -WarningAction SilentlyContinue).Rmse[-1] | Should -BeLessThan 1.5
    }

    It 'binds a system or a model for any cmdlet, and refuses one that is not bound' {
        $model = New-ReducedModel -System $system -Equations "x' += x/2"
        ($model | New-ReducedModel -Forcing $past).GetTendency([double[]]2, 1853.5) | Should -Be 2.5
        ($system | New-TwoScaleSystem -Forcing $past).GetTendency([double[]](2, 0), 1853.5)[0] | Should -Be 1.5
        { $model | Measure-LyapunovSpectrum -ErrorAction Stop } | Should -Throw '*The input F has no values*'
    }

    It 'drives every run of an experiment, and is named in its script' {
        $experiment = $system | Invoke-ClosureExperiment -Forcing $past -Closure Polynomial -Degree 1 -Members 4 -WarningAction SilentlyContinue
        $experiment.ReducedRuns[0].Slow.GetTimes() | Should -Be $experiment.FullRun.Slow.GetTimes()
        [math]::Abs($experiment.ReducedRuns[0].SlowMean - $experiment.FullRun.SlowMean) | Should -BeLessThan 0.5
        $experiment | Export-ClosureReport -Path "$TestDrive/forced.html"
        Select-String -Path "$TestDrive/forced.html" -Pattern 'Forcing( =)? \$data' -Quiet | Should -BeTrue
    }

    It 'is refused by a sweep' {
        { $run.Model | Invoke-ClosureSweep -ErrorAction Stop } | Should -Throw '*cannot carry a forcing*'
    }
}
