BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    $system = New-TwoScaleSystem Lorenz96 -Parameter @{ J = 8 }
    $full = $system | Invoke-TwoScaleRun -Duration 96 -SpinUp 2 -SampleInterval 0.02
    $models = $full | New-ReducedModel -Closure Polynomial, ZeroOrder -Noise AR1
}

Describe 'Measure-LyapunovSpectrum' {
    It 'measures systems and reduced models, and goes on past a bad item' {
        $spectra = $models[0], 'text', $system | Measure-LyapunovSpectrum -Count 8 -Duration 16 -SpinUp 1 -TangentSpinUp 2 -ErrorVariable errors -WarningVariable warnings 2>$null 3>$null
        $spectra.Model | Should -Be 'Polynomial+AR1', 'Lorenz96'
        $spectra.VariableCount | Should -Be 8, 72
        $spectra.TangentSpinUp | Should -Be 2, 2
        $spectra[1].KaplanYorkeDimension | Should -BeNullOrEmpty
        "$warnings" | Should -Match 'Raise -Count, up to 72'
        $errors.FullyQualifiedErrorId | Should -BeLike 'WrongInputType,*'
        $spectra | Out-String | Should -Match '(?s)Kaplan-Yorke.*±.*8 of 72'
    }

    It 'shows the sign and every digit of a tiny exponent' {
        $slow = New-TwoScaleSystem -Equations "slow x; fast y; x' = -1.234e-9*x; y' = -5.678e-9*y; noise x = 1, y = 1"
        $slow | Measure-LyapunovSpectrum 3>$null | Out-String -Width 80 | Should -Match '-1\.234E-09 ±.*-6\.912E-09'
    }
}

Describe 'Measure-ForecastSkill' {
    It 'takes a run or a trajectory, and records its settings' {
        $skills = $models | Measure-ForecastSkill $full -MaxLead 0.4 -SampleInterval 0.1 -Starts 32 -Members 3 -Perturbation 0.01 -TimeStep 0.01 -Seed 7
        "$($skills[0].Settings)" | Should -Be 'MaxLead 0.4, SampleInterval 0.1, Starts 32, Members 3, Perturbation 0.01, TimeStep 0.01, Seed 7'
        $skills[0].Leads | Should -Be 0, 0.1, 0.2, 0.3, 0.4
        ($models[0] | Measure-ForecastSkill $full.Slow -MaxLead 0.4 -Starts 32).Crps | Should -Be ($models[0] | Measure-ForecastSkill $full -MaxLead 0.4 -Starts 32).Crps
        $skills | Out-String | Should -Match '(?s)Horizon.*> 0.4'
    }

    It 'refuses a reference of another kind' {
        { $models[0] | Measure-ForecastSkill $system -ErrorAction Stop } | Should -Throw -ErrorId 'WrongInputType,*'
    }
}

Describe 'Measure-ForcingResponse' {
    It 'gives a result for each model and value from one set of full runs' {
        $responses = $models | Measure-ForcingResponse @{ F = 16, 24 } -MaxLag 1 -Bins 30
        $responses.Value | Should -Be 16, 24, 16, 24
        [object]::ReferenceEquals($responses[0].ReferenceShift, $responses[2].ReferenceShift) | Should -BeTrue
        $responses.ModelShift.Variance.ForEach{ [Math]::Sign($_) } | Should -Be @(-1, 1, -1, 1)
        $responses[0].ModelShift.Curves.Pdf.Count | Should -Be 30
        $responses | Out-String -Width 80 | Should -Match '(?s)Var. shift.*F = 24'
    }

    It 'refuses <Fault>' -ForEach @(
        @{ Fault = 'two parameters'; Change = @{ F = 21; h = 2 }; Id = 'InvalidSetting' }
        @{ Fault = 'no value'; Change = @{ F = @() }; Id = 'InvalidSetting' }
        @{ Fault = 'a decimal comma'; Change = @{ F = '20,5' }; Id = 'NotANumber' }
        @{ Fault = 'a size'; Change = @{ K = 12 }; Id = 'SizeChanged' }
    ) {
        { $models[0] | Measure-ForcingResponse $Change -ErrorAction Stop } | Should -Throw -ErrorId "$Id,*"
    }
}

Describe 'The examples' -Tag Long {
    It 'rank closures and draw the three trials' {
        $rows = & "$RepositoryRoot/examples/Compare-Closures.ps1" -Parameter @{ Nx = 10; epsilon = 0.05 } -Closure MeanState, Polynomial -Noise None -Duration 1600 -Starts 64 -Lead 2 -OutputPath $TestDrive 3>$null
        $rows.Model | Should -Be 'Polynomial', 'MeanState'
        $rows[1].Forecast - $rows[0].Forecast | Should -BeGreaterThan (4 * $rows[1].ForecastNoise)
        (Get-ChildItem $TestDrive -Filter *.png).BaseName | Should -Be 'climate', 'forecast', 'response'
    }
}
