BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    $system = New-TwoScaleSystem -Equations 'parameter F = 1, k = 2', 'slow x', 'fast y', "x' = F - x + y", "y' = -20*y - k*x", 'noise y = 20'
    $model = New-ReducedModel -System $system -Equations "x' += -x"
    $rest = @{ InitialState = 0; Duration = 20; SampleInterval = 1; TimeStep = 0.05; WarningAction = 'SilentlyContinue' }
}

Describe '-Parameter' {
    It 'runs a model at other values, and leaves the model as it was' {
        ($model | Invoke-ReducedRun @rest -Parameter @{ F = 6 }).FinalState[0][0] | Should -BeGreaterThan 2.999
        $model.Parameters['F'] | Should -Be 1
    }

    It 'continues a run at other values' {
        $next = $model | Invoke-ReducedRun @rest | Invoke-ReducedRun -Parameter @{ F = 6 } -Duration 1 -WarningAction SilentlyContinue
        [math]::Abs($next.FinalState[0][0] - (3 - 2.5 * [math]::Exp(-2))) | Should -BeLessThan 1e-5
    }

    It 'gives a model for any cmdlet, and warns of what it cannot follow' {
        ($model | New-ReducedModel -Parameter @{ F = 4 }).GetTendency([double[]]1) | Should -Be 2
        $null = $model | New-ReducedModel -Parameter @{ k = 3 } -WarningVariable warnings -WarningAction SilentlyContinue
        "$warnings" | Should -BeLike '*k acts only through the fast equations*'
    }

    It 'sets the weights of a closure that it makes' {
        $fit = $system | Invoke-TwoScaleRun -Duration 160 | New-ReducedModel -Closure Polynomial -Degree 1 -Parameter @{ w1 = 0; w2 = -3 }
        $fit.GetClosureTerm([double[]]1) | Should -Be -3
        $fit.Estimates | Out-String | Should -BeLike '*w2 `* x*'
    }

    It 'refuses an unknown name before it runs or fits anything' {
        $wild = New-TwoScaleSystem -Equations 'parameter F = 1', 'slow x', 'fast y', "x' = F + x^2", "y' = x - y"
        { $wild | New-ReducedModel -Closure Memory -Parameter @{ G = 4 } -ErrorAction Stop } | Should -Throw -ErrorId 'UnknownParameter*'
    }

    It 'refuses settings that a finished model cannot take' {
        { $model | New-ReducedModel -Parameter @{ F = 4 } -Degree 2 -ErrorAction Stop } | Should -Throw -ErrorId 'InvalidSetting*'
        { $model | Invoke-ReducedRun -Parameter @{ F = '0,3' } -ErrorAction Stop } | Should -Throw -ErrorId 'NotANumber*'
    }
}

Describe '-Calibrate' {
    It 'goes to the closures that have weights, and is judged on another run' {
        $experiment = $system | Invoke-ClosureExperiment -Closure ZeroOrder, Polynomial+AR1 -Degree 1 -Calibrate -Duration 800 -WarningAction SilentlyContinue
        $experiment.ReducedModels.Settings.Calibrate | Should -Be $false, $true
        $experiment.ReducedModels[1].Summary | Should -BeLike '*calibrat*'
    }
}

Describe '-MaxTerms' {
    It 'limits the closures that take it, and warns of the others' {
        $closures = @{ Closure = 'Polynomial', 'ZeroOrder'; MaxTerms = 2; WarningAction = 'SilentlyContinue' }
        $fit = ($system | Invoke-ClosureExperiment @closures -Duration 160 -WarningVariable warnings).ReducedModels[0]
        $fit.TermCount | Should -Be 2
        "$($fit.Settings)" | Should -Be 'Polynomial, MaxTerms 2'
        "$warnings" | Should -BeLike '*-MaxTerms does not limit ZeroOrder*'
    }

    It 'is refused where no closure takes it' {
        { $system | New-ReducedModel -Closure Fdt -MaxTerms 2 -ErrorAction Stop } | Should -Throw '*-MaxTerms is for *'
    }
}
