# Runs the README and each guide as typed, one after another, in the folder where the README leaves its reader.
BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"

    $null = New-Item -ItemType Directory "$TestDrive/examples"
    Copy-Item -LiteralPath "$RepositoryRoot/examples/monthly.csv" -Destination "$TestDrive/examples"
    Copy-Item -LiteralPath "$RepositoryRoot/examples/New-SimulatedField.ps1" -Destination "$TestDrive/examples"
    Push-Location $TestDrive

    # Gives a block to run in the test's own scope. Every file that the page exports must then exist.
    function Get-Page([string] $Name) {
        $code = (Get-CodeBlock "$RepositoryRoot/$Name.md") -join "`n"
        $code = [regex]::Replace($code, '(?<=Import-Module )\S+', { "'$((Join-Path $RepositoryRoot $args[0].Value) -replace "'", "''")'" })
        $checks = [regex]::Matches($code, 'Export-\w+ (\S+)').ForEach{ "'$($_.Groups[1].Value)' | Should -Exist" }
        [scriptblock]::Create((@('$ErrorActionPreference = "Stop"', $code) + $checks) -join "`n")
    }

    function Get-Warning([object[]] $Output) { $Output.Where{ $_ -is [Management.Automation.WarningRecord] }.ForEach{ "$_" } }

    function Get-Comparison([object[]] $Output) { $Output.Where{ $_ -is [ClosureCore.Statistics.StatisticsComparison] } }
}

AfterAll { Pop-Location }

Describe 'The manual' -Tag Long {
    It 'has no guide with commands that is not run here' {
        $guides = (Get-ChildItem -LiteralPath "$RepositoryRoot/docs/guides").Where{ Get-CodeBlock $_.FullName }
        $guides.BaseName | Sort-Object | Should -Be 'climates', 'data', 'fields', 'forecast', 'models', 'observations', 'plots', 'sweeps', 'tipping', 'tutorial'
    }

    It 'starts in the README, whose own system has a model that is close to right' {
        $output = . (Get-Page README) 3>&1
        Get-Warning $output | Should -BeNullOrEmpty
        $fdt, $zeroOrder, $auto = Get-Comparison $output
        $fdt.Autocorrelation | Should -BeLessThan $zeroOrder.Autocorrelation
        $auto.Pdf | Should -BeLessThan (0.05 + 3 * $auto.NoiseFloor.Pdf)
    }

    It 'has a tutorial that shows its warnings and finds what it says' {
        $output = . (Get-Page docs/guides/tutorial) 3>&1 4>$null
        $shown = (Get-Content -LiteralPath "$RepositoryRoot/docs/guides/tutorial.md") -match '^WARNING: ' -replace '^WARNING: '
        (Get-Warning $output) -replace '-?\d[\d.]*\d' | Should -Be ($shown -replace '-?\d[\d.]*\d')
        $atRest, $noisy, $null = Get-Comparison $output
        $atRest.Pdf | Should -BeGreaterThan 1
        $noisy.Pdf | Should -BeLessThan (0.05 + 3 * $noisy.NoiseFloor.Pdf)
        $damping = 1 + 0.2 * $full.SlowMean
        foreach ($entry in (0, 0, 1), (0, 1, 0), (1, 0, (0.5 / $damping)), (1, 1, (1 / $damping))) {
            $i, $j, $exact = $entry
            [Math]::Abs($operator.ForcingToMean[$i, $j] - $exact) | Should -BeLessThan (4 * $operator.StandardError.ForcingToMean[$i, $j])
        }

        # The full model's shift has a standard error of 0.02.
        [Math]::Abs($response.ModelShift.Mean - $response.ReferenceShift.Mean) | Should -BeLessThan 0.08
    }

    It 'goes from a field to maps, and finds the northern anomaly that grows' {
        Get-Warning (. (Get-Page docs/guides/fields) 3>&1) | Should -Match 'left out as masked|error bars may be too small'
        $optimal = $growth[0].Patterns | Convert-Trajectory -Restore -Derive @{ north = 'sst[11,12]'; south = 'sst[3,12]' }
        $optimal.GetState(0)[0] | Should -BeGreaterThan (2 * [Math]::Abs($optimal.GetState(0)[1]))
        $index.AnomalyCorrelation[6] | Should -BeGreaterThan $index.Persistence.AnomalyCorrelation[6]
        $anomalies.StartDate | Should -Be '2025-01-01'
    }

    It 'goes from a monthly file to a forecast that beats persistence' {
        Get-Warning (. (Get-Page docs/guides/forecast) 3>&1) | Should -BeLike '*error bars may be too small*'
        $skill.AnomalyCorrelation[12] | Should -BeGreaterThan $skill.Persistence.AnomalyCorrelation[12]
        (Import-Csv next-year.csv)[-1].Date | Should -BeLike '2023-12*'
    }

    It 'goes from a system to its folds and to its tipping time' {
        $null = . (Get-Page docs/guides/tipping) 3>$null
        $branches.Where{ $_.Kind -eq 'Fold' }.ForEach{ [Math]::Round($_.Value, 3) } | Should -Be 1.296, 0.956, 1.296, 0.956
        $passages.MeanTime.ForEach{ [Math]::Floor([Math]::Log10($_)) } | Should -Be 8, 8
        $split[-1].Level | Should -BeGreaterThan 1
    }

    It 'fits a pendulum to a noisy record at uneven times' {
        Get-Warning (. (Get-Page docs/guides/observations) 3>&1) | Should -BeLike '*times are uneven*'
        $truth = @{ g = 1; friction = 0.3; kick = 0.4; r = 0.101 }
        $model.Estimates.ForEach{ [Math]::Abs($_.Value - $truth[$_.Term]) | Should -BeLessThan (4 * $_.StandardError) }
    }

    It 'runs the guide <_>' -ForEach 'data', 'models', 'climates', 'sweeps', 'plots' {
        $PSDefaultParameterValues = @{ 'Export-ClosurePlot:WarningAction' = 'Stop' }
        $null = . (Get-Page "docs/guides/$_") 3>$null
    }
}
