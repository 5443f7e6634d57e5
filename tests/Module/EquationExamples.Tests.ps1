BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"

    function Get-Example($Name) { New-TwoScaleSystem -Path "$RepositoryRoot/examples/equations/$Name.eqs" }
    function Get-Row($Experiment, $Model) { $Experiment.Comparisons.Where{ $_.Model -like $Model }[0] }
}

Describe 'The example equations, with no settings' -Tag Long {
    It 'are all tested here, or on the scoreboard' {
        $names = (Get-ChildItem "$RepositoryRoot/examples/equations").BaseName
        $names.Where{ $_ -notin (Get-TwoScaleSystem).Name } | Sort-Object | Should -Be 'DrivenByLorenz63', 'Shear', 'Triad'
    }

    It 'RescaledLorenz96 is closed better by its response than by a constant' {
        $experiment = Get-Example RescaledLorenz96 | Invoke-ClosureExperiment -ErrorAction Stop -WarningAction Ignore
        (Get-Row $experiment Fdt).Pdf | Should -BeLessThan ((Get-Row $experiment ZeroOrder).Pdf / 2)
    }

    It 'Lorenz96 has the published climate, and is told that its scales are too close for the method' {
        $experiment = Get-Example Lorenz96 | Invoke-ClosureExperiment -ErrorAction Ignore -WarningAction Ignore
        [Math]::Abs($experiment.FullRun.SlowMean - 3.77) | Should -BeLessThan 0.05
        [Math]::Abs([Math]::Sqrt($experiment.FullRun.SlowVariance) - 5.07) | Should -BeLessThan 0.03
        $experiment.Warnings -join ' ' | Should -Match 'scale separation is weak'
        $experiment.Comparisons.Model | Should -Contain 'ZeroOrder'
    }

    It 'Triad shares its energy equally, and needs noise in its closure' {
        $experiment = Get-Example Triad | Invoke-ClosureExperiment -ErrorAction Stop -WarningAction Ignore
        [Math]::Abs($experiment.FullRun.SlowVariance - 0.5) | Should -BeLessThan 0.03
        $experiment.Warnings -join ' ' | Should -Match '-Noise White'
        $noisy = $experiment.ResponseOperator | New-ReducedModel -Noise White | Invoke-ReducedRun -WarningAction Ignore
        [Math]::Abs($noisy.SlowVariance - 0.5) | Should -BeLessThan 0.05
    }

    It 'DrivenByLorenz63 gives each slow variable its own rows' {
        $experiment = Get-Example DrivenByLorenz63 | Invoke-ClosureExperiment -ErrorAction Stop -WarningAction Ignore
        $experiment.Comparisons.ForEach{ "$($_.Model) $($_.Variable)" } | Should -Be 'Fdt u', 'Fdt v', 'ZeroOrder u', 'ZeroOrder v'
    }

    It 'Shear gets the exact slope of its stress from an off-diagonal multiplier' {
        # With x frozen, the mean of y1*y2 is shear*x/2.
        $model = (Get-Example Shear | Invoke-ClosureExperiment -ErrorAction Stop -WarningAction Ignore).ReducedModels[0]
        $slope = ($model | Get-Tendency 1 -ClosureOnly)[0] - ($model | Get-Tendency 0 -ClosureOnly)[0]
        [Math]::Abs($slope + 0.25) | Should -BeLessThan 0.04
    }
}
