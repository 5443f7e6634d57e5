BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    . "$PSScriptRoot/../SweepSetup.ps1"

    $fixture = Join-Path $RepositoryRoot 'tests/fixtures/sweep-0.1.0-mixed'
    $sweep = Join-Path $RepositoryRoot 'tests/fixtures/Invoke-ReleasedSweep.ps1'

    function Copy-Fixture { (Copy-Item -LiteralPath $fixture (Join-Path $TestDrive (New-Guid)) -Recurse -PassThru)[0].FullName }
}

Describe 'A folder that version 0.1.0 made' -Tag Platform {
    It 'reads whole, to the last digit, and is not written to' {
        $folder = Copy-Fixture
        $before = Get-StoredCase $folder
        Import-ClosureData $folder -WarningVariable warnings | Export-ClosureData "$folder.csv"
        $then, $now = "$fixture.csv", "$folder.csv" | ForEach-Object { , (Import-Csv $_ | Sort-Object Case, Closure, Variable) }
        $now.Count | Should -Be 12
        foreach ($column in $then[0].PSObject.Properties.Name) { $now.$column | Should -BeExactly $then.$column }
        $warnings | Should -BeNullOrEmpty
        Get-StoredCase $folder | Should -Be $before
    }

    It 'makes a report' {
        Import-ClosureData $fixture | Export-ClosureReport "$TestDrive/old.html"
        Get-Content "$TestDrive/old.html" -Raw | Should -Match '(?s)<svg.*ZeroOrder'
    }

    It 'names the cases that will be computed again, before any is' {
        $folder = Copy-Fixture
        $warnings = & $sweep $folder -Rate 10, 30 -WhatIf 3>&1
        "$warnings" | Should -BeLike '*version 0.1.0, for 4 cases*3 of them will be computed again: RescaledLorenz96 Nx=8 d=-0.3; Chaîne rate=10; Chaîne rate=-5.'
        Get-StoredCase $folder | Should -HaveCount 4
    }

    It 'keeps its cases beside the new ones, and says no more once those are there' {
        $folder = Copy-Fixture
        $before = Get-StoredCase $folder
        $rows = & $sweep $folder -WarningAction Ignore
        $before.Where{ $_ -notin (Get-StoredCase $folder) } | Should -BeNullOrEmpty
        $rows.Version | Should -Not -Contain '0.1.0'
        (Import-ClosureData $folder | Group-Object Version).ForEach('Count') | Should -Be 12, 12
        & $sweep $folder -WhatIf 3>&1 | Should -BeNullOrEmpty
    }

    It 'is not said to be computed again by a sweep of other cases' {
        "$($Pair | Invoke-ClosureSweep -Path (Copy-Fixture) -WhatIf 3>&1)" | Should -BeLike '*version 0.1.0*None of them*'
    }
}

Describe 'An unfinished folder' -Tag Platform {
    It 'gives what is finished, and takes no stray file for a case' {
        $folder = Copy-Fixture
        'half a case' | Set-Content "$folder/cases/.$((New-Guid).ToString('N')).tmp", "$folder/cases/._$('0' * 32).json"
        Import-ClosureData $folder -WarningVariable warnings | Should -HaveCount 12
        $warnings | Should -BeNullOrEmpty
    }

    It 'leaves out a case that was cut short, and says so' {
        $folder = Copy-Fixture
        $failed = (Import-ClosureData $folder).Where{ $_.Status -eq 'Failed' }[0].Case
        Set-Content "$folder/cases/$failed.json" '{"format":1,"sha'
        Import-ClosureData $folder -WarningVariable warnings -WarningAction SilentlyContinue | Should -HaveCount 10
        "$warnings" | Should -BeLike '1 of the 4 results*'
    }

    It 'says when it has no case yet' {
        $null = New-Item -ItemType Directory "$TestDrive/begun/cases"
        "$(Import-ClosureData "$TestDrive/begun" 3>&1)" | Should -BeLike '*has finished no case*'
    }
}

Describe 'Line ends' -Tag Platform {
    It 'of a system, a model or a stored file do not make another case' {
        $folder = Join-Path $TestDrive ends
        $run = { param($End) New-TwoScaleSystem -Equations $PairEquations.ReplaceLineEndings($End) |
                Invoke-ClosureSweep -Equations "slow x$($End)x' = -x/2$($End)noise x = 0.4" @Short -Path $folder }
        $first = & $run "`n"
        $file = Get-Item "$folder/cases/*.json"
        [IO.File]::WriteAllText($file, [IO.File]::ReadAllText($file).ReplaceLineEndings("`r`n"), [Text.UTF8Encoding]::new($true))
        $before = Get-StoredCase $folder
        ConvertTo-Text (& $run "`r`n") | Should -BeExactly (ConvertTo-Text $first)
        $first.Status | Should -Be 'Completed'
        Get-StoredCase $folder | Should -Be $before
    }
}
