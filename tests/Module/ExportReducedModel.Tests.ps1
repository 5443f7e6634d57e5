BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    $WarningPreference = 'SilentlyContinue'
    $run = New-TwoScaleSystem Lorenz96 -Parameter @{ K = 4; J = 4 } | Invoke-TwoScaleRun -Duration 8 -SpinUp 1 -Members 2
    $model = $run | New-ReducedModel -Closure Polynomial
}

Describe 'Export-ReducedModel' -Tag Platform {
    BeforeEach { Push-Location (New-Item -ItemType Directory "$TestDrive/$(New-Guid)") }
    AfterEach { Pop-Location }

    It 'takes the language from the extension unless it is given' {
        $model | Export-ReducedModel m.f90
        $model | Export-ReducedModel m.h -Language C
        'm.f90' | Should -FileContentMatch '^module m_model$'
        'm.h' | Should -FileContentMatch '^void m_closure\('
        { $model | Export-ReducedModel m.txt } | Should -Throw -ErrorId 'UnknownLanguage,*'
    }

    It 'writes the step that it is given, and warns of a long one' {
        $model | Export-ReducedModel m.py -TimeStep 0.5 -WarningVariable warnings
        'm.py' | Should -FileContentMatch '^time_step = 0.5$'
        $warnings | Should -BeLike '*times the default*'
        $model | Export-ReducedModel m.c -Scheme Exponential
        'm.c' | Should -FileContentMatch 'exponential Runge-Kutta'
        { $model | Export-ReducedModel m.eqs -TimeStep 0.5 } | Should -Throw -ErrorId 'InvalidSetting,*'
    }

    It 'writes exactly one reduced model' {
        { $model, $model | Export-ReducedModel m.c -ErrorAction Stop } | Should -Throw -ErrorId 'TooManyModels,*'
        { $run | Export-ReducedModel m.c -ErrorAction Stop } | Should -Throw -ErrorId 'WrongInputType,*'
        Get-ChildItem -Force | Should -BeNullOrEmpty
    }
}
