BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    $WarningPreference = 'SilentlyContinue'
    $system = New-TwoScaleSystem -Name Pair -Equations 'parameter F = 1', 'slow x', 'fast y', "x' = F - x + y", "y' = -20*y + 5*x", 'noise y = 10'
    $full = $system | Invoke-TwoScaleRun -Duration 800
    $text = "x' += 0.25*x", 'noise x = 0.5'
}

Describe '-Closure' {
    It 'takes <Given>' -ForEach @(
        @{ Given = 'Fdt+White', 'ZeroOrder'; Names = 'Fdt+White', 'ZeroOrder' }
        @{ Given = 'poly + ar1'; Names = 'Polynomial+AR1' }
        @{ Given = 'Zero', 2; Names = 'ZeroOrder', 'MeanState' }
    ) {
        ($full | New-ReducedModel -Closure $Given).Name | Should -Be $Names
    }

    It 'takes the values of its enum, and passes names on through a wrapper' {
        ($full | New-ReducedModel -Closure ([ClosureCore.Closures.ClosureKind[]]('MeanState', 'ZeroOrder'))).Name | Should -Be 'MeanState', 'ZeroOrder'
        $options = @{ Closure = [string[]]'Polynomial+AR1' }
        ($full | New-ReducedModel @options).Noise | Should -Be 'AR1'
    }

    It 'names the nearest closure, and refuses a noise that a named one does not take' {
        { $full | New-ReducedModel -Closure Regresion+White } | Should -Throw "*Did you mean 'Regression+White'*"
        { $full | New-ReducedModel -Closure ZeroOrder+White -ErrorAction Stop } | Should -Throw '*-Noise White is for Fdt, Regression, Averaged, Memory, Empirical and Auto*'
    }

    It 'warns of a noise that one of several does not take' {
        $models = $full | New-ReducedModel -Closure Polynomial, ZeroOrder -Noise AR1 -WarningVariable warnings
        $models.Name | Should -Be 'Polynomial+AR1', 'ZeroOrder'
        "$warnings" | Should -BeLike '*-Noise AR1 is not added to ZeroOrder*'
    }

    It 'still completes the closures' {
        $line = 'Invoke-ClosureSweep -Closure Reg'
        (TabExpansion2 $line $line.Length).CompletionMatches.CompletionText | Should -Be 'Regression'
    }
}

Describe 'A model of your own' {
    It 'comes from lines, beside a system or a run' {
        $model = $full | New-ReducedModel -Equations $text
        $model.Name, $model.Closure | Should -Be 'Custom', 'Custom'
        $model | Get-Tendency -State 4 | Should -Be (-2)
        ($model | Invoke-ReducedRun).Settings.Duration | Should -Be 800
        (New-ReducedModel -System $system -Equations $text -Name Mine | Invoke-ReducedRun | Compare-Statistics -Reference $full).Model | Should -Be 'Mine'
    }

    It 'comes from a file that was exported, with no system' {
        $fitted = $system | Invoke-TwoScaleRun -Duration 200 -SampleInterval 0.01 | New-ReducedModel -Closure Polynomial+AR1
        $fitted | Export-ReducedModel "$TestDrive/[fit].eqs"
        $copy = New-ReducedModel -LiteralPath "$TestDrive/[fit].eqs"
        $copy.Name, $copy.System, $copy.HiddenNames[0] | Should -Be '[fit]', $null, 'e'
        [Math]::Abs(($copy | Get-Tendency -State 1.5)[0] - ($fitted | Get-Tendency -State 1.5)[0]) | Should -BeLessThan 1e-12
    }

    It 'points at the line of a file that is wrong, and goes on with the next' {
        Set-Content "$TestDrive/a.own" "x' += 1`nx' += z"
        Set-Content "$TestDrive/b.own" $text
        $models = New-ReducedModel -System $system -Path "$TestDrive/*.own" -ErrorVariable errors -ErrorAction SilentlyContinue
        $models.Name | Should -Be 'b'
        "$errors" | Should -BeLike '*a.own:2:7*'
    }

    It 'is measured, saved, drawn and reported without a system' {
        $model = New-ReducedModel -Equations 'time t', 'slow x', 'hidden m', "x' = m - x", "m' = sin(t) - 2*m", 'noise m = 1'
        ($model | Get-Tendency -State 0, 0 -Time ([Math]::PI / 2)) | Should -Be 0, 1
        $run = $model | Invoke-ReducedRun -Duration 800
        $dynamics = ($model | Measure-LyapunovSpectrum -Duration 800), ($model | Measure-ForecastSkill -Reference $run -Starts 32)
        $dynamics[0].Exponents.ForEach{ [Math]::Round($_, 2) } | Should -Be (-1), (-2)
        @($run) + $dynamics | Export-ClosureData "$TestDrive/own.nc"
        (Import-ClosureData "$TestDrive/own.nc")[0].Model.Equations | Should -BeExactly $model.Equations
        $dynamics[1] | Export-ClosurePlot "$TestDrive/own.png" -ErrorAction Stop
        $dynamics | Export-ClosureReport "$TestDrive/own.html" -ErrorAction Stop
        Get-Content "$TestDrive/own.html" -Raw | Should -Match 'Dynamics of reduced models'
    }

    It 'joins an experiment, whose report repeats it' {
        $experiment = $system | Invoke-ClosureExperiment -Closure ZeroOrder -Equations $text -Duration 800
        $experiment.Comparisons.Model | Should -Be 'ZeroOrder', 'Custom'
        $experiment | Export-ClosureReport "$TestDrive/experiment.html"
        $script = [regex]::Match((Get-Content "$TestDrive/experiment.html" -Raw), '(?s)\$system = .*?\$experiment\.Comparisons').Value
        (& ([scriptblock]::Create([Net.WebUtility]::HtmlDecode($script)))).Pdf | Should -Be $experiment.Comparisons.Pdf
    }

    It 'joins a sweep, and follows its parameters as a fitted model does' {
        $own = New-ReducedModel -System $system -Equations $text -Name Mine
        $fitted = $full | New-ReducedModel -Closure Fdt+White
        $rows = $system | Invoke-ClosureSweep -Grid @{ F = 1, 4 } -Closure $own, $fitted -Duration 3200 -Path "$TestDrive/sweep"
        $rows.Closure | Should -Be 'Mine', 'Fdt+White', 'Mine', 'Fdt+White'

        # At F = 4 a model that kept F = 1 would share no part of its density with the truth.
        $rows.Pdf | Should -BeLessThan 0.5
    }

    It 'shows its closure term in the list view, rounded if a run tells which digits matter' {
        $term = "x' += 0.123456789*x"
        $full | New-ReducedModel -Equations $term | Format-List | Out-String | Should -BeLike "*ClosureTerm : x' += 0.1235*x*"
        (New-ReducedModel -System $system -Equations $term).ClosureTerm | Should -Be $term
    }

    It 'is Wilks''s closure in the example, and does as well as the same form fitted here' -Tag Long {
        $wilks, $fitted, $constant = & "$RepositoryRoot/examples/Test-OwnClosure.ps1"
        $wilks.Model | Should -Be 'Wilks'
        [Math]::Abs($wilks.Pdf - $fitted.Pdf) | Should -BeLessThan (3 * $fitted.NoiseFloor.Pdf)
        $wilks.Autocorrelation | Should -BeLessThan ($constant.Autocorrelation / 2)
    }
}

Describe 'A sweep folder of version 0.1.0' -Tag Platform {
    BeforeAll { Copy-Item "$RepositoryRoot/tests/fixtures/sweep-0.1.0" "$TestDrive/old" -Recurse }

    It 'gives the rows that it gave then' {
        $then = Import-Csv "$RepositoryRoot/tests/fixtures/sweep-0.1.0.csv"
        Import-ClosureData "$TestDrive/old" | Export-ClosureData "$TestDrive/old.csv"
        $now = Import-Csv "$TestDrive/old.csv"
        $now.Count | Should -Be 4
        foreach ($column in $then[0].PSObject.Properties.Name) { $now.$column | Should -BeExactly $then.$column }
    }

    It 'is kept, with a warning, when a later version sweeps into it' {
        $system | Invoke-ClosureSweep -Closure ZeroOrder -Duration 400 -Path "$TestDrive/old" -WarningVariable warnings | Out-Null
        "$warnings" | Should -BeLike '*holds results of version 0.1.0*'
        (Import-ClosureData "$TestDrive/old").Count | Should -Be 5
    }
}
