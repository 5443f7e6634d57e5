BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"

    & "$RepositoryRoot/examples/New-SimulatedField.ps1" "$TestDrive/sst.nc" -Seed 2
    $sst = Import-Trajectory "$TestDrive/sst.nc" -SampleInterval 1 -WarningAction Ignore
    $pcs = $sst | Convert-Trajectory -RemoveCycle 12 -Modes 3 -Weight Area -BasePeriod 1991, 2020
}

Describe 'Fields' {
    It 'keeps the grid and the mask of a box through conversion and a CF file' {
        $box = $sst | Select-Trajectory -Latitude -20, 5 -Longitude 145, -170 | Convert-Trajectory -RemoveCycle 12
        $null = $box | Export-ClosureData "$TestDrive/box.nc" -Format CF
        $back = Import-Trajectory "$TestDrive/box.nc" -WarningAction Ignore
        $back.VariableCount | Should -Be (6 * 7 - 2)
        $back.GetMask('sst') | Should -Be $box.GetMask('sst')
        $back.Fields[0].Coordinates[1].Values | Should -Be $sst.Fields[0].Coordinates[1].Values
    }

    It 'reads components back from a CF file that also holds their patterns' {
        $null = $pcs | Export-ClosureData "$TestDrive/pcs.nc" -Format CF
        (Import-Trajectory "$TestDrive/pcs.nc").GetState(7) | Should -Be $pcs.GetState(7)
        [IO.File]::ReadAllText("$TestDrive/pcs.nc") | Should -Match 'sst_pattern'
    }

    It 'derives variables in the order of an ordered table, and joins them to others' {
        $indices = $sst | Convert-Trajectory -Derive ([ordered]@{ west = 'areamean(sst, -5, 5, 160, 210)'; east = 'runmean(sst[7,16], 3)' })
        $joined = $sst, $indices | Join-Trajectory -WarningVariable warned -WarningAction SilentlyContinue
        $joined.Names[-2, -1] | Should -Be 'west', 'east'
        $joined.StartDate | Should -Be '1985-03-01'
        "$warned" | Should -BeLike 'Only the times that all records share*'
        { $sst, 'text' | Join-Trajectory -ErrorAction Stop } | Should -Throw -ErrorId 'WrongInputType,*'
    }

    It 'verifies a saved model against its field, and keeps the hindcasts in a file' {
        $null = $pcs | New-ReducedModel -Closure Empirical -Lag 2 -WarningAction Ignore | Export-ClosureData "$TestDrive/model.nc"
        $model = Import-ClosureData "$TestDrive/model.nc"
        $model.Settings.Lag | Should -Be 2
        $skill = $model | Measure-ForecastSkill $sst -MaxLead 2 -Members 4 -Derive @{ z = 'sst[7,16]' } -Period 12 -KeepForecasts -WarningAction Ignore
        $map = $model | Measure-ForecastSkill $sst -MaxLead 2 -Members 4 -Grid -WarningAction Ignore
        [Math]::Abs($map.GetSeries('sst_rmse[7,16]')[2] - $skill.Rmse[2]) | Should -BeLessThan 1e-9
        $map.Name | Should -BeLike 'Skill in sample*'
        $null = $skill | Export-ClosureData "$TestDrive/skill.nc"
        (Import-ClosureData "$TestDrive/skill.nc").Forecasts.GetMembers(5, 2) | Should -Be $skill.Forecasts.GetMembers(5, 2)
    }

    It 'shows optimal growth as a table of lags' {
        $pcs | Measure-OptimalGrowth 2, 1 -WarningAction Ignore | Out-String -Width 80 | Should -Match '(?s)PeakGrowth.*TauPValue.*sst +1 .*sst +2 '
    }
}
