BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"

    $part = . ([scriptblock]::Create(@(Get-CodeBlock "$RepositoryRoot/docs/reference/records.md")[0]))
    $system = New-TwoScaleSystem -Equations 'slow x', 'fast y', "x' = y - x", "y' = x - 9*y", 'noise y = 3'
    $model = New-ReducedModel -Equations 'slow x', "x' = -x", 'noise x = 1'
    $run = $model | Invoke-ReducedRun -Duration 40 -TimeStep 0.1 -SampleInterval 0.5 -SpinUp 1 -Members 2 -WarningAction Ignore

    function New-Segment([double[]] $Times, [object[]] $Values) { [ClosureCore.Simulation.TrajectorySegment]::new($Times, $Values) }
    $values = (1..200).ForEach{ [Math]::Sin($_ * $_) }
    $irregular = @(
        New-Segment (1..199 + 201) $values
        New-Segment (1..199) $values[0..198]
        New-Segment (1..200) ($values[0..198] + [double]::NaN)
    ).ForEach{ [ClosureCore.Simulation.Trajectory]::FromSegments('x', (New-Segment (1..200) $values), $_) }
}

Describe 'The record of the manual' {
    It 'has its gap as null, and a regular part' {
        $record.GetValues('sst[2,1]', 0) -join ',' | Should -Be '25,26,24,27,'
        $record.GetMask('sst') | Should -Be $true, $false, $false, $true
        $part.GetSeries('sst[1,2]') | Should -Be 20, 21, 22, 23
        $part.Parameters.depth | Should -Be 2.5
    }

    It 'shows what makes it irregular' {
        $record | Out-String -Width 80 | Should -Match '(?s)2 +2 to 5 +2 +uneven +sst.*\(1 missing\)'
        $record | Format-List * | Out-String | Should -Match 'IsRegular +: False'
    }

    It 'is saved and loaded' {
        $record | Export-ClosureData "$TestDrive/record.nc"
        $loaded = Import-ClosureData "$TestDrive/record.nc"
        "$loaded" | Should -Be "$record"
        $loaded.Inputs.GetSeries('wind') | Should -Be 3, 5
    }
}

Describe 'An uneven, a ragged and a gappy record' {
    It 'are refused by name, but for the ragged one, in <Command>' -ForEach @(
        '$data | Convert-Trajectory -RemoveTrend'
        '$data | Measure-Statistics'
        '$data | Compare-Statistics -Reference $run'
        '$run | Compare-Statistics -Reference $data'
        '$data | Compare-Statistics -Reference ($run | Measure-Statistics)'
    ).ForEach{ @{ Command = $_ } } {
        $call = [scriptblock]::Create("$Command -ErrorAction Stop -WarningAction Ignore")
        foreach ($data in $irregular[0, 2]) { { & $call } | Should -Throw -ErrorId 'IrregularRecord,*' }
        $data = $irregular[1]
        @(& $call).Count | Should -Be 1
    }

    It 'all give a model from the data alone' {
        ($irregular | New-ReducedModel -Closure Empirical -Degree 1 -WarningAction Ignore).Count | Should -Be 3
    }

    It 'start a forecast only if their members share their times' {
        foreach ($data in $irregular[0, 1]) { { $model | Invoke-ReducedRun -InitialState $data -ErrorAction Stop } | Should -Throw -ErrorId 'IrregularRecord,*' }
        ($model | Invoke-ReducedRun -InitialState $irregular[2] -WarningAction Ignore).Slow.Start | Should -Be 201
    }

    It 'are refused by name in <Command>' -ForEach @(
        '$data | Measure-Statistics -Period 4'
        '$data | Get-ResponseOperator'
        '$data | Get-ResponseOperator -System $system'
        '$data | New-ReducedModel -System $system -Closure Polynomial'
        '$model | Measure-ForecastSkill -Reference $data'
        '$data | Export-ClosurePlot "$TestDrive/refused.svg" -Kind Spectrum'
        '$run | Export-ClosurePlot "$TestDrive/refused.svg" -Kind Spectrum -Reference $data'
    ).ForEach{ @{ Command = $_ } } {
        foreach ($data in $irregular) {
            { & ([scriptblock]::Create("$Command -ErrorAction Stop")) } | Should -Throw -ErrorId 'IrregularRecord,*'
        }
    }
}
