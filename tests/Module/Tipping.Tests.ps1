BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    . "$PSScriptRoot/../ReportSetup.ps1"
    $WarningPreference = 'SilentlyContinue'
    $system = New-TwoScaleSystem Cessi -Parameter @{ sig = 0.15 }
    $run = $system | Invoke-TwoScaleRun -Duration 8000 -SampleInterval 0.1 -SpinUp 10 -TimeStep 0.005
    $model = New-ReducedModel -System $system -Name Limit -Equations 'noise y = sig'
    $small = @{ Members = 64; Repeats = 4; SpinUp = 5 }
    $results = @{
        States      = $system, $model | Find-SteadyState -Over @{ p = 0.8, 1.4 }
        Transitions = @($run | Measure-Transition 'y < 0.3' 'y > 1') + ($model | Measure-Transition 'y < 0.3' 'y > 1' -Method Splitting -Duration 320 @small)
        Levels      = @($run | Measure-ReturnLevel '-y' 100, 1000) + ($model | Measure-ReturnLevel '-y' 100, 1000 -Block 10 @small)
    }

    function Get-Digits($Results) {
        Set-StrictMode -Off
        $Results | ForEach-Object { $_ | Select-Object Model, Value, Kind, State, MeanTime, WaitingTimes, Level, Lower, Upper | ConvertTo-Json -Compress }
    }
}

Describe 'Tipping' {
    It 'gives a steady state that starts a run at rest' {
        $states = New-ReducedModel -Equations "slow x; x' = x - x^3" | Find-SteadyState
        $states.Stable | Should -Be $true, $false, $true
        (New-ReducedModel -Equations "slow x; x' = x - x^3" | Invoke-ReducedRun -InitialState $states[2].State -Duration 10).FinalState[0] | Should -Be 1
    }

    It 'goes on past a bad item, and warns of settings that a record cannot use' {
        $found = 'text', $run | Measure-Transition 'y < 0.3' 'y > 1' -Seed 2 -ErrorVariable errors -WarningVariable warnings 2>$null
        $found.MeanTime | Should -Be $results.Transitions[0].MeanTime
        $errors.FullyQualifiedErrorId | Should -BeLike 'WrongInputType,*'
        "$warnings" | Should -Match 'do not apply'
    }

    It 'follows one parameter only' {
        { $system | Find-SteadyState -Over @{ p = 0, 1; mu2 = 1, 2 } -ErrorAction Stop } | Should -Throw -ErrorId 'InvalidSetting,*'
    }

    It 'saves, loads, tabulates, draws and reports <_>' -ForEach 'States', 'Transitions', 'Levels' {
        $own = $results[$_]
        $loaded = Import-ClosureData ($own | Export-ClosureData "$TestDrive/$_.nc" -PassThru).FullName
        Get-Digits $loaded | Should -BeExactly (Get-Digits $own)

        $own | Export-ClosureData "$TestDrive/$_.csv"
        (Import-Csv "$TestDrive/$_.csv").Model | Should -Be $own.Model

        $own | Export-ClosurePlot "$TestDrive/$_-own.svg"
        $loaded | Export-ClosurePlot "$TestDrive/$_-loaded.svg"
        $figure = Get-Content "$TestDrive/$_-loaded.svg" -Raw
        $figure | Should -BeExactly (Get-Content "$TestDrive/$_-own.svg" -Raw)
        $loaded | Export-ClosurePlot "$TestDrive/$_-figure.csv"
        "$((Import-Csv "$TestDrive/$_-figure.csv").Series)" | Should -Match 'Full model.*Limit'

        Get-Digits (Invoke-Reproduction (Get-Report $loaded)) | Should -BeExactly (Get-Digits $own)
    }

    It 'draws the parts of a filtered branch apart' {
        $results.States | Where-Object { $_.Stable -and $_.Model -eq 'Limit' } | Export-ClosurePlot "$TestDrive/stable.csv"
        @(Import-Csv "$TestDrive/stable.csv" | Where-Object X -EQ '').Count | Should -Be 1
    }

    It 'shows the rates of an experiment in its report' {
        $experiment = New-TwoScaleSystem Cessi | Invoke-ClosureExperiment -Closure Fdt+White -Duration 8000 -SampleInterval 0.2 -SpinUp 100 -TimeStep 0.005
        $experiment.Comparisons[0].Rates.Count | Should -Be 2
        Get-Report $experiment | Should -Match 'Waiting times between metastable states'
    }
}
