BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"

    # A recharge oscillator whose growth depends on the season, written out as sixty years of months.
    $truth = New-ReducedModel -Equations "time t; slow T, h; T' = (0.15*sin(2*pi*t/12) - 0.1)*T + 0.15*h; h' = -0.15*T - 0.03*h; noise T = 0.2, h = 0.2"
    $months = ($truth | Invoke-ReducedRun -Duration 720 -Members 1 -SampleInterval 1 -TimeStep 0.25 -SpinUp 120 3>$null).Slow
    $file = Join-Path $TestDrive 'indices.csv'
    0..719 | ForEach-Object {
        $state = $months.GetState($_)
        [string]::Format([cultureinfo]::InvariantCulture, '{0:yyyy-MM},{1:F4},{2:F4}', [datetime]::new(1961, 1, 1).AddMonths($_), $state[0], $state[1])
    } | Join-String -Separator "`n" -OutputPrefix "date,Nino34,WWV`n" | Set-Content -LiteralPath $file
    $data = Import-Trajectory $file -SampleInterval 1
    $model = $data | New-ReducedModel -Closure Empirical -Period 12 -Degree 1
}

Describe 'A model from data alone' {
    It 'shows its terms, modes and response' {
        "$($model.Settings)" | Should -Be 'Empirical, Degree 1, Period 12'
        $model.System | Should -BeNullOrEmpty
        $mode = $model.Modes[0]
        [Math]::Abs($mode.Frequency - [Math]::Sqrt(0.15 * 0.15 - 0.035 * 0.035)) | Should -BeLessThan (4.5 * $mode.FrequencyStandardError)
        $model.Modes | Out-String -Width 80 | Should -Match '(?s)DecayTime +Period.*±.*±'
        $model.DriftTerms | Out-String -Width 80 | Should -Match 'Nino34 +Nino34\*sin\(2\*pi\*t/12\)'
        $model | Export-ClosureData "$TestDrive/terms.csv"
        (Import-Csv "$TestDrive/terms.csv" | Where-Object Part -EQ SteadyResponse).Term | Should -Be Nino34, Nino34, WWV, WWV
    }

    It 'forecasts from the end of a record, also after it is saved' {
        $model | Export-ClosureData "$TestDrive/model.nc"
        $runs = $model, (Import-ClosureData "$TestDrive/model.nc") | Invoke-ReducedRun -InitialState $data -Lead 6 -Members 5
        $runs[0].Slow.StartDate | Should -Be '2021-01-01'
        $runs[0].Slow.SampleCount | Should -Be 6
        $runs[1].FinalState | Should -Be $runs[0].FinalState
        ($runs[0] | Invoke-ReducedRun).Slow.StartDate | Should -Be '2021-07-01'
        $runs[0] | Export-ClosureData "$TestDrive/forecast.nc"
        (Import-Trajectory "$TestDrive/forecast.nc").GetState(5, 4) | Should -Be $runs[0].FinalState[4]
    }

    It 'gives a forecast its dates in tables, and the units that a figure is told' {
        $run = $model | Invoke-ReducedRun -InitialState $data -Lead 3 -Members 1
        $run | Export-ClosureData "$TestDrive/dated.csv"
        (Import-Csv "$TestDrive/dated.csv").Date | Should -Be '2021-01-01', '2021-02-01', '2021-03-01'
        $again = Import-Trajectory "$TestDrive/dated.csv"
        $again.StartDate, $again.GetState(2) | Should -Be '2021-01-01', $run.Slow.GetState(2)
        $run | Export-ClosurePlot "$TestDrive/plume.csv" -Variable WWV -From ([datetime]'2021-02-01') -Unit @{ WWV = 'm' }
        $rows = Import-Csv "$TestDrive/plume.csv"
        $rows.ForEach{ "$($_.YLabel) $($_.X) $($_.Date)" } | Should -Be 'WWV (m) 2 2021-02-01', 'WWV (m) 3 2021-03-01'
        [double[]] $rows.Y | Should -Be $run.Slow.GetSeries('WWV')[1, 2]
    }

    It 'takes the date of a lone sample, and warns of members that start in different months' {
        $lines = Get-Content -LiteralPath $file
        $lines[0, 700] | Set-Content "$TestDrive/latest.csv"
        ($model | Invoke-ReducedRun -InitialState (Import-Trajectory "$TestDrive/latest.csv" -SampleInterval 1)).Slow.StartDate | Should -Be '2019-05-01'
        $lines[0..120] | Set-Content "$TestDrive/member1.csv"
        $lines[@(0) + 127..246] | Set-Content "$TestDrive/member2.csv"
        $null = Import-Trajectory "$TestDrive/member?.csv" -SampleInterval 1 -WarningVariable warnings 3>$null
        "$warnings" | Should -Match 'January 1961 and July 1971'
    }

    It 'says when it is judged on its own data' {
        $model | Invoke-ReducedRun | Compare-Statistics -Reference $data 3>$null | Out-String -Width 200 | Should -Match '(?s)Empirical.*\(in sample\)'
        $model | Measure-ForecastSkill -Reference $data -MaxLead 3 3>$null | Out-String | Should -Match '(?s)Empirical.*\(in sample\)'
    }

    It 'refuses <Name>' -ForEach @(
        @{ Name = 'a closure that needs equations'; Id = 'SystemNeeded'; Command = { $data | New-ReducedModel -ErrorAction Stop } }
        @{ Name = '-Period for another closure'; Id = 'InvalidSetting'; Command = { $data | New-ReducedModel -Closure Memory -Period 12 -ErrorAction Stop } }
        @{ Name = '-Lead without a record'; Id = 'InvalidSetting'; Command = { $model | Invoke-ReducedRun -Lead 3 -ErrorAction Stop } }
        @{ Name = '-Lead with -Duration'; Id = 'InvalidSetting'; Command = { $model | Invoke-ReducedRun -InitialState $data -Lead 3 -Duration 48 -ErrorAction Stop } }
        @{ Name = '-Bins by phase'; Id = 'InvalidSetting'; Command = { $data | Measure-Statistics -Period 12 -Bins 5 -ErrorAction Stop } }
    ) {
        $Command | Should -Throw -ErrorId "$Id,*"
    }
}

Describe 'The example of El Nino' -Tag Long {
    It 'draws its figures, and beats persistence out of sample' {
        $rows = & "$RepositoryRoot/examples/Forecast-ElNino.ps1" $file -Folds 4 -OutputPath "$TestDrive/figures" 3>$null
        (Get-ChildItem "$TestDrive/figures").Name | Should -Be 'plume.png', 'seasons.png'
        $rows.Lead | Should -Be (1..12)
        $rows[11].Correlation | Should -BeGreaterThan ($rows[11].Persistence + 0.3)
        $rows[11].High - $rows[11].Low | Should -BeGreaterThan ($rows[0].High - $rows[0].Low)
    }
}
