BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    $WarningPreference = 'SilentlyContinue'
    $run = New-TwoScaleSystem Lorenz96 -Parameter @{ K = 4; J = 4 } | Invoke-TwoScaleRun -Duration 8 -SpinUp 1 -Members 2
    $model = $run | New-ReducedModel -Closure Polynomial
}

Describe 'Export-ClosureData and Import-ClosureData' -Tag Platform {
    BeforeEach { Push-Location (New-Item -ItemType Directory "$TestDrive/$(New-Guid)") }
    AfterEach { Pop-Location }

    It 'give back each piped result, ready for the next command' {
        $run, $model | Export-ClosureData both.nc
        $runAgain, $modelAgain = Import-ClosureData both.nc
        ($runAgain | Invoke-TwoScaleRun -Duration 1).FinalState[1] | Should -Be ($run | Invoke-TwoScaleRun -Duration 1).FinalState[1]
        ($modelAgain | Get-Tendency -State 1, 2, 3, 4) | Should -Be ($model | Get-Tendency -State 1, 2, 3, 4)
    }

    It 'take wildcards, literal paths and piped files' {
        $file = $run | Export-ClosureData -LiteralPath 'a[1].nc' -PassThru
        Export-ClosureData b.nc -InputObject $model
        (Import-ClosureData *.nc).Name | Should -Be 'Lorenz96', 'Polynomial'
        (Import-ClosureData -LiteralPath 'a[1].nc').Name | Should -Be 'Lorenz96'
        ($file | Import-ClosureData).Name | Should -Be 'Lorenz96'
        (Get-ChildItem | Import-ClosureData).Name | Should -Be 'Lorenz96', 'Polynomial'
    }

    It 'report a bad file and go on to the next' {
        Set-Content a.nc 'not NetCDF'
        $model | Export-ClosureData b.nc
        (Import-ClosureData missing.nc, *.nc -ErrorVariable errors -ErrorAction SilentlyContinue).Name | Should -Be 'Polynomial'
        $errors.FullyQualifiedErrorId -replace ',.*' | Should -Be 'FileNotFound', 'NotClosureData'
    }

    It 'replace a file only with -Force, even the one being read, and write nothing with -WhatIf' {
        $run | Export-ClosureData a.nc
        { $model | Export-ClosureData a.nc } | Should -Throw -ErrorId 'FileExists,*'
        Import-ClosureData a.nc | Invoke-TwoScaleRun -Duration 1 | Export-ClosureData a.nc -Force
        $model | Export-ClosureData a.nc -Force -WhatIf
        (Import-ClosureData a.nc).Settings.Duration | Should -Be 1
    }

    It 'refuse what is not a result' {
        { 5 | Export-ClosureData a.nc -ErrorAction Stop } | Should -Throw -ErrorId 'WrongInputType,*'
        Get-ChildItem -Force | Should -BeNullOrEmpty
    }

    It 'write tables that Import-Csv reads' {
        $statistics = $run | Measure-Statistics -MaxLag 0.1
        $statistics | Export-ClosureData curves.csv
        [double[]](Import-Csv curves.csv | Where-Object Statistic -EQ Pdf).Value | Should -Be $statistics.Pdf
        $run.System | Export-ClosureData system.csv
        (Import-Csv system.csv | New-TwoScaleSystem Lorenz96).FastCount | Should -Be 16
    }

    It 'write runs that Import-Trajectory reads' {
        $run | Export-ClosureData run.nc
        (Import-Trajectory run.nc).GetSeries('x[3]', 1) | Should -Be $run.Slow.GetSeries('x[3]', 1)
    }
}
