# The eight regimes at 80,000 units, against an independent implementation (tests/reference/regimes.json).
BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    $regimes = (Get-Content -LiteralPath "$RepositoryRoot/tests/reference/regimes.json" -Raw | ConvertFrom-Json).regimes
    $statistics = 'Pdf', 'Autocorrelation', 'CrossCorrelation', 'EnergyCorrelation'

    function Get-GeometricMean($Values) { [math]::Exp(($Values.ForEach{ [math]::Log($_) } | Measure-Object -Average).Average) }

    # The reference holds every second lag.
    function Get-Distance($Ours, $Theirs) {
        $stride = ($Ours.Count - 1) / ($Theirs.Count - 1)
        $squares = $norm = 0
        for ($i = 0; $i -lt $Theirs.Count; $i++) {
            $squares += [math]::Pow($Ours[$i * $stride] - $Theirs[$i], 2)
            $norm += $Theirs[$i] * $Theirs[$i]
        }
        [math]::Sqrt($squares / $norm)
    }
}

Describe 'Reproduce-Paper.ps1' {
    BeforeAll { $rows = & "$RepositoryRoot/examples/Reproduce-Paper.ps1" -OutputPath $TestDrive -WarningAction SilentlyContinue }

    It 'writes eight figures and the published numbers beside ours' {
        (Get-ChildItem $TestDrive -Filter figure-*.png).Count | Should -Be 8
        $rows.PublishedReduced | Should -Be @($regimes.ForEach{ $regime = $_; $statistics.ForEach{ $regime.published.reduced.$_ } })
        $rows.PublishedZeroOrder | Should -Be @($regimes.ForEach{ $regime = $_; $statistics.ForEach{ $regime.published.zeroOrder.$_ } })
    }

    It 'finds Fdt better than ZeroOrder in all 32 cells' {
        $rows.Where{ $_.Fdt -lt $_.ZeroOrder }.Count | Should -Be 32
    }

    It 'finds a geometric-mean error of at most 0.052 for Fdt' {
        Write-Host "Fdt $(Get-GeometricMean $rows.Fdt), ZeroOrder $(Get-GeometricMean $rows.ZeroOrder), floor $(Get-GeometricMean $rows.NoiseFloor)"
        Get-GeometricMean $rows.Fdt | Should -BeLessOrEqual 0.052
    }
}

Describe 'The full model and the fitted closures' {
    BeforeAll {
        $experiments = foreach ($regime in $regimes) {
            $experiment = New-TwoScaleSystem -Coupling $regime.coupling |
                Invoke-ClosureExperiment -Duration 80000 -Closure Regression, Averaged -Noise White -ErrorAction Stop -WarningAction SilentlyContinue
            @{ Full = $experiment.Statistics[0]; Comparisons = $experiment.Comparisons }
        }
        $experiments.Comparisons | Format-Table | Out-String -Width 120 | Write-Host
    }

    It 'gives the reference curves within three noise floors in regime <_>' -ForEach (1..8) {
        $regime = $regimes[$_ - 1]
        foreach ($name in $statistics) {
            $distance = Get-Distance $experiments[$_ - 1].Full.$name $regime.curves.$name

            # Our floor is for two runs of 80,000 units, and the reference's run is twice as long.
            $limit = 3 * [math]::Sqrt(1.5 / 2) * $experiments[$_ - 1].Comparisons[0].NoiseFloor.$name
            Write-Verbose "$name $distance of $limit"
            $distance | Should -BeLessOrEqual $limit -Because $name
        }
    }

    It 'reaches a geometric-mean error of at most <Limit> with <Model>' -ForEach @(
        @{ Model = 'Regression+White'; Limit = 0.014 }
        @{ Model = 'Averaged+White'; Limit = 0.02 }
    ) {
        $errors = foreach ($row in $experiments.Comparisons.Where{ $_.Model -eq $Model }) { $statistics.ForEach{ $row.$_ } }
        Write-Host "$Model $(Get-GeometricMean $errors)"
        $errors.Count | Should -Be 32
        Get-GeometricMean $errors | Should -BeLessOrEqual $Limit
    }
}
