BeforeAll { . "$PSScriptRoot/../Setup.ps1" }

Describe 'Import-Trajectory' -Tag Platform {
    BeforeAll {
        Push-Location $TestDrive
        'time,x[1],x[2],y', '0,1.5,2,7', '0.1,1.25,3,8' | Set-Content run1.csv
        'time,x[1],x[2],y', '0,4.5,5,9', '0.1,4.25,6,0' | Set-Content run2.csv
        'time,z', '0,1', '1,2' | Set-Content -LiteralPath 'odd[1].txt'
    }

    AfterAll { Pop-Location }

    It 'reads a path relative to the PowerShell location' {
        $trajectory = Import-Trajectory run1.csv
        $trajectory | Should -BeOfType ClosureCore.Simulation.Trajectory
        $trajectory.Name, $trajectory.SampleCount, $trajectory.SampleInterval | Should -Be 'run1', 2, 0.1
        $trajectory.GetSeries('x[1]') | Should -Be 1.5, 1.25
    }

    It 'makes one ensemble from <Way>' -ForEach @(
        @{ Way = 'a list'; Command = { Import-Trajectory run1.csv, run2.csv } }
        @{ Way = 'a wildcard'; Command = { Import-Trajectory run*.csv } }
        @{ Way = 'piped files'; Command = { Get-ChildItem run*.csv | Import-Trajectory } }
        @{ Way = 'piped names'; Command = { 'run1.csv', 'run2.csv' | Import-Trajectory } }
    ) {
        $result = @(& $Command)
        $result.Count, $result[0].Members | Should -Be 1, 2
        $result[0].GetState(0, 1) | Should -Be 4.5, 5, 9
    }

    It 'takes brackets in a file name literally' {
        (Import-Trajectory -LiteralPath 'odd[1].txt').Names | Should -Be 'z'
        (Get-ChildItem odd* | Import-Trajectory).Names | Should -Be 'z'
    }

    It 'chooses variables whose names have brackets' {
        (Import-Trajectory run1.csv -Variable y*, x).Names | Should -Be 'y', 'x[1]', 'x[2]'
        (Import-Trajectory run1.csv -Variable x[2]).Names | Should -Be 'x[2]'
    }

    It 'reads what Export-Csv writes in a culture with decimal commas, whatever the culture is now' {
        $culture = [cultureinfo]::CurrentCulture
        try {
            $german = [cultureinfo]::InvariantCulture.Clone()
            $german.NumberFormat.NumberDecimalSeparator = ','
            [cultureinfo]::CurrentCulture = $german
            0..2 | ForEach-Object { [pscustomobject]@{ Time = $_ / 4; A = 1.5 * $_ * $_ } } | Export-Csv german.txt -Delimiter ';' -Encoding unicode -IncludeTypeInformation
            Get-Content german.txt -Raw | Should -Match '0,25'
            (Import-Trajectory run1.csv).GetSeries('x[1]') | Should -Be 1.5, 1.25
        }
        finally {
            [cultureinfo]::CurrentCulture = $culture
        }
        (Import-Trajectory german.txt).GetSeries('A') | Should -Be 0, 1.5, 6
    }

    It 'passes on each option' {
        '9 9 9', '0|1|2', '1,234|5|0', '2,345|7|0', 'end' | Set-Content options.txt
        $trajectory = Import-Trajectory options.txt -SkipLines 1 -HeaderLine 2 -Delimiter '|' -DecimalSeparator ',' -TimeColumn 3 -IgnoreTime -SampleInterval 2 -SampleCount 2 -Name Mine
        $trajectory.Name, $trajectory.SampleInterval | Should -Be 'Mine', 2
        $trajectory.GetState(1) | Should -Be 2.345, 7
    }

    It 'warns of a guess and explains a detection' {
        '0 5', '0.5 1', '1 3' | Set-Content bare.txt
        $messages = Import-Trajectory bare.txt -Verbose 3>&1 4>&1
        $messages.Where{ $_ -is [Management.Automation.WarningRecord] }.Message | Should -BeLike '*taken as the time*'
        $messages.Where{ $_ -is [Management.Automation.VerboseRecord] }.Message | Should -BeLike '*0.5 apart*'
    }

    It 'keeps a gap with one warning, and resamples it on request' {
        'time,a', '0,1', '1,NaN', '2,3' | Set-Content kept.txt
        $kept = Import-Trajectory kept.txt -WarningVariable warned 3>$null
        $kept.GetValues('a') | Should -Be 1, $null, 3
        $warned.Count | Should -Be 1
        "$warned" | Should -BeLike "*kept.txt*line 3, column 2 ('a')*-FillGaps 1*"
        ($kept | Convert-Trajectory -Resample 0.5 3>$null).GetSeries('a') | Should -Be 1, 1.5, 2, 2.5, 3
    }

    It 'reports a bad value with its file, line and column' {
        'time,a', '0,1', '1,1.5x', '2,3' | Set-Content gap.txt
        Import-Trajectory gap.txt -ErrorVariable failure -ErrorAction SilentlyContinue | Should -BeNullOrEmpty
        $failure[0].FullyQualifiedErrorId | Should -BeLike 'NotANumber,*'
        $failure[0].CategoryInfo.Category | Should -Be 'InvalidData'
        "$($failure[0])" | Should -BeLike "*gap.txt*line 3, column 2 ('a')*"
    }

    It 'names every missing file and gives no smaller ensemble' {
        'absent1.csv', 'run1.csv', 'absent2.csv' | Import-Trajectory -ErrorVariable failure -ErrorAction SilentlyContinue | Should -BeNullOrEmpty
        $failure.TargetObject | Should -Be 'absent1.csv', 'absent2.csv'
    }
}
