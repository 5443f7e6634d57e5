BeforeAll { . "$PSScriptRoot/../Setup.ps1" }

Describe '-Scheme' {
    BeforeAll {
        $system = New-TwoScaleSystem -Equations "slow x, v; fast y; x' = v; v' = -x + (1 - y)*v; y' = 1e4*(x^2 - y)"
        $run = $system | Invoke-TwoScaleRun -Duration 1600
    }

    It 'is chosen for a stiff system, and is saved with the run' {
        $run | Export-ClosureData "$TestDrive/run.nc"
        $saved = Import-ClosureData "$TestDrive/run.nc"
        $saved.Settings.Scheme | Should -Be Exponential
        ($saved | Invoke-TwoScaleRun).FinalState[0] | Should -Be ($run | Invoke-TwoScaleRun).FinalState[0]
    }

    It 'can be forced, with a default step of its own' {
        $plain = $system | Invoke-TwoScaleRun -Scheme RungeKutta -Duration 16 -SpinUp 0
        $plain.Settings.TimeStep | Should -BeLessThan ($run.Settings.TimeStep / 20)
    }

    It 'is kept at half the step, and by forecasts' {
        ($run | Test-TimeStep -WarningAction Ignore).HalfStepRun.Settings.Scheme | Should -Be Exponential
        $linear = New-ReducedModel -System $system -Equations "v' += -x^2*v"
        $skill = $linear | Measure-ForecastSkill -Reference $run -Scheme Exponential -MaxLead 2 -WarningAction Ignore
        $skill[0].Settings.Scheme | Should -Be Exponential
        $skill[0].Rmse[-1] | Should -BeLessThan 0.01
    }

    It 'is named in the report of an experiment' {
        $system | Invoke-ClosureExperiment -Closure Polynomial -Duration 1600 -WarningAction Ignore | Export-ClosureReport "$TestDrive/report.html"
        Get-Content "$TestDrive/report.html" -Raw | Should -Match 'Exponential'
    }
}

Describe 'The example of MAOOAM' -Tag Long {
    It 'reduces a small tensor whose variables are of very different sizes' {
        # Lorenz 63 in thousandths, which drives a slow variable of size 1e-7.
        Set-Content "$TestDrive/tensor.txt" @(
            '1 0 1 -10', '1 0 2 10', '2 0 1 28', '2 0 2 -1', '2 1 3 -1000', '3 0 3 -2.6666666666666665', '3 1 2 1000',
            '4 0 0 1e-8', '4 0 4 -0.1', '4 0 1 1e-5')
        $row = & "$RepositoryRoot/examples/Reduce-Maooam.ps1" "$TestDrive/tensor.txt" -Slow 'x[4]' -SpinUp 200 -Duration 40000 3>$null
        $row.Variable | Should -Be 'x[4]'

        # The run spans 2,000 pairs of correlation times, so a variance is good to 3 % and a ratio of two to 5 %.
        [Math]::Abs($row.VarianceRatio - 1) | Should -BeLessThan 0.2
        [Math]::Abs($row.ModelStatistics.Mean - 1e-7) | Should -BeLessThan (0.15 * [Math]::Sqrt($row.ReferenceStatistics.Variance))
    }
}
