BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    . "$PSScriptRoot/../SweepSetup.ps1"
    . "$PSScriptRoot/../ReportSetup.ps1"
    $WarningPreference = 'SilentlyContinue'

    # Every digit of the numbers that a report shows of each result.
    function Get-Digits($Results) {
        $shown = 'Model', 'Variable', 'Pdf', 'Autocorrelation', 'Exponents', 'Rmse', 'Spread', 'Crps', 'Value', 'PValue', { $_.ModelShift.Mean }, { $_.ReferenceShift.Variance }
        Set-StrictMode -Off
        @($Results | ForEach-Object { $_ -is [ClosureCore.Experiments.ClosureExperiment] ? $_.Comparisons : $_ } | ForEach-Object { $_ | Select-Object $shown | ConvertTo-Json -Compress } | Sort-Object -Unique)
    }

    function Get-Omission($Page) { Get-Part $Page '"note">(No command repeats .*?)</p>' }

    function Assert-Repeats($Results) {
        $page = Get-Report $Results
        Get-Omission $page | Should -BeNullOrEmpty
        Get-Digits (Invoke-Reproduction $page) | Should -BeExactly (Get-Digits $Results)
    }

    function Copy-ThroughFile($Results) { Import-ClosureData ($Results | Export-ClosureData "$TestDrive/$(New-Guid).nc" -PassThru).FullName }

    # An experiment or none, with measures of models and references that were made in many ways, and that share names.
    function New-Mix([int] $Seed) {
        $random = [Random]::new($Seed)
        function One { , $args[$random.Next($args.Count)] }
        function Some([hashtable] $Choices) {
            $chosen = @{}
            $Choices.Keys | Sort-Object | Where-Object { $random.Next(2) } | ForEach-Object { $chosen[$_] = $Choices[$_] }
            $chosen
        }
        function Kept($Results) { $random.Next(3) ? $Results : (Copy-ThroughFile $Results) }
        function New-Run { $some = Some @{ Seed = $random.Next(); Members = 8; SpinUp = 3; TimeStep = 0.01 }; Kept ($system | Invoke-TwoScaleRun -Duration 160 -SampleInterval 0.1 @some) }

        $equations = One $PairEquations "$PairEquations`nslow z`nz' = x - 2*z`nnoise z = 0.2"
        $system = New-TwoScaleSystem -Name Pair -Equations $equations -Parameter (Some @{ g = 5 + $random.NextDouble() })
        $some = Some @{ Seed = $random.Next(); SpinUp = 2; Members = 8; Bins = 20; Center = $false; Norm = 'Rms'; Precision = 'Single' }
        $experiment = Kept ($system | Invoke-ClosureExperiment -Closure ZeroOrder, Polynomial -Degree 1 -Duration 160 -SampleInterval 0.1 -MaxLag 1 @some)
        $makers = @(
            { $experiment.ReducedModels[$random.Next(2)] }
            { $experiment.ReducedModels[1] | New-ReducedModel -Parameter (One @{ k = 1.5 } @{ w1 = 0.01 }) }
            { $some = Some @{ Noise = 'AR1'; Seed = 3; Calibrate = $true; Parameter = @{ k = 1.1 } }; @(New-Run | New-ReducedModel -Closure ZeroOrder, Polynomial -Degree 1 @some)[1] }
            { New-Run | Select-Trajectory -Skip 5 | New-ReducedModel -System $system -Closure Polynomial -Degree 1 -FiniteDifference }
            { New-Run | Get-ResponseOperator -CorrelationWindow 0.3 -Duration 80 -Seed 4 | New-ReducedModel -Closure Fdt }
            { New-ReducedModel -System $system -Name ZeroOrder -Path (New-Item "$TestDrive/$(New-Guid).eqs" -Value "x' += 0.$($random.Next(5))*x") }
        )
        $references = @(
            { $experiment.FullRun }
            { New-Run }
            { New-Run | Invoke-TwoScaleRun -Duration 240 }
            { $experiment.ReducedRuns[0] }
            { $experiment.ReducedModels[0] | Invoke-ReducedRun -Parameter @{ k = 0.9 } -Seed 8 }
            { Kept ($experiment.FullRun.Slow | Select-Trajectory -Every 2 -Member 1, 3, 4 | Convert-Trajectory -RemoveTrend) }
            { Import-Trajectory (New-Run | Select-Trajectory -Member 2 | Export-ClosureData "$TestDrive/$(New-Guid).csv" -PassThru).FullName -SkipSamples 3 -Name Pair }
        )
        $models = 1..3 | ForEach-Object { Kept (& (One @makers)) }
        $measures = @(
            $some = Some @{ Seed = 5; Count = 1; SpinUp = 1; TangentSpinUp = 0.5; Members = 4; InitialState = @(0.1) * $system.SlowCount }
            One @models | Measure-LyapunovSpectrum -Duration 40 @some
            foreach ($model in $models) {
                $some = Some @{ Seed = 6; Members = 3; Perturbation = 0.1; Pool = $true; TimeStep = 0.02 }
                $model | Measure-ForecastSkill -Reference (& (One @references)) -MaxLead 0.8 -Starts 16 @some
            }
            $some = Some @{ Seed = 7; SpinUp = 1; Bins = 10; Range = -3, 3; TimeStep = 0.02; Pool = $true }
            $alike = @($experiment.ReducedModels; $models.Where{ $_.System.Parameters['k'] -eq 1 })
            if ($random.Next(2)) { $some.Reference = New-Run }
            (One @alike), (One @alike) | Measure-ForcingResponse @{ k = One 1.2 (0.8, 1.3) } -Duration 160 -SampleInterval 0.1 -MaxLag 1 @some
        )
        if ($random.Next(4)) { $experiment }
        Kept @($measures[0]; $measures | Select-Object -Skip 1 | Where-Object { $random.Next(4) } | Sort-Object { $random.Next() })
    }

    $run = $Pair | Invoke-TwoScaleRun @Short
    $model = $run | New-ReducedModel -Closure ZeroOrder
    $brief = @{ MaxLead = 1; Starts = 16 }
}

Describe 'The script of a report' {
    It 'gives the numbers of random mix <_> again' -ForEach 1 { Assert-Repeats @(New-Mix $_) }

    It 'gives the numbers of random mix <_> again' -Tag Long -ForEach (2..14) { Assert-Repeats @(New-Mix $_) }

    It 'gives a response the full runs of the first model in its pipeline' {
        $other = $Pair | Invoke-TwoScaleRun @Short -Seed 2 | New-ReducedModel -Closure ZeroOrder
        Assert-Repeats @($model, $other | Measure-ForcingResponse @{ k = 1.2 } -MaxLag 1)[1]
    }

    It 'repeats a model of several runs, and one over a range' -Tag Long {
        $runs = 0.8, 1.2 | ForEach-Object { New-TwoScaleSystem -Equations $Pair.Equations -Parameter @{ k = $_ } | Invoke-TwoScaleRun @Short }
        $models = ($runs | New-ReducedModel -Together -Closure Regression -Degree 1), ($run | New-ReducedModel -Over @{ k = 0.8, 1.2 } -Closure Regression -Degree 1)
        Assert-Repeats @($models | Measure-ForecastSkill -Reference $run @brief)
    }

    It 'names only the input that a result rests on' {
        $spectra = $model, 'not a model', $Pair | Measure-LyapunovSpectrum -Duration 40 -ErrorAction SilentlyContinue
        Assert-Repeats $spectra[1]
        Get-Part (Get-Report $spectra[1]) '"script"><code>(.*?)</code>' | Should -Not -Match 'not a model|ZeroOrder'
    }

    It 'finds a parameter of <Command> for each setting' -ForEach @(
        @{ Command = 'New-ReducedModel'; Types = , 'Closures.ClosureSettings'; Others = 'Label' }
        foreach ($command in 'Invoke-ClosureExperiment', 'Invoke-ClosureSweep') {
            @{
                Command = $command
                Types   = 'Closures.ClosureSettings', 'Simulation.RunSettings', 'Statistics.StatisticsSettings', 'Experiments.ExperimentSettings'
                Others  = @('Label', 'Period', 'Lag', 'Pool', 'Closures', 'Run', 'Statistics') + @('Forcing').Where{ $command -eq 'Invoke-ClosureSweep' }
            }
        }
    ) {
        $names = $Types.ForEach{ ([type]"ClosureCore.$_").GetProperties().Where{ $_.CanWrite }.Name }
        $names.Where{ $_ -notin $Others -and -not (Get-Command $Command).Parameters.ContainsKey($_) } | Should -BeNullOrEmpty
    }

    It 'keeps the arguments as they were when they were given' {
        $state, $values = [double[]]@(0.5), @{ k = 2 }
        $spectrum = $model | New-ReducedModel -Parameter $values | Measure-LyapunovSpectrum -Duration 40 -InitialState (, $state)
        $state[0], $values.k = 9, 3
        Assert-Repeats $spectrum
    }

    It 'leaves out a result of format <_> with the reason, and loads a model that has no origin' -ForEach 1, 2 {
        $folder = "$RepositoryRoot/tests/fixtures/format-$_"
        $old = Import-ClosureData "$folder/experiment.nc", "$folder/forecast.nc"
        $spectrum = $old[0].ReducedModels[0] | Measure-LyapunovSpectrum -Duration 40
        $page = Get-Report ($old + $spectrum)
        Get-Omission $page | Should -BeLike 'No command repeats the experiment and the forecast of *earlier release.'
        Get-Digits (Invoke-Reproduction $page) | Should -BeExactly (Get-Digits $spectrum)
    }

    It 'leaves out what rests on a file that has changed' {
        $file = $run | Select-Trajectory -Member 1 | Export-ClosureData "$TestDrive/record.csv" -PassThru
        $skill = $model | Measure-ForecastSkill -Reference (Import-Trajectory "$TestDrive/rec*.csv") @brief
        Assert-Repeats $skill
        Add-Content $file '# more'
        $page = Get-Report $skill
        Get-Omission $page | Should -BeLike '*record.csv*changed*'
        $page | Should -Not -Match 'class="script"'
    }

    It 'leaves out what rests on a model that .NET code changed' {
        $values = [Collections.Generic.Dictionary[string, double]]::new()
        $values['k'] = 2
        $skill = Copy-ThroughFile ($model.WithParameters($values) | Measure-ForecastSkill -Reference $run @brief)
        Get-Omission (Get-Report $skill) | Should -BeLike '*the model ZeroOrder, which came from .NET code*'
    }
}
