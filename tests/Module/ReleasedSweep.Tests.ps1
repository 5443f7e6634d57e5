BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    . "$PSScriptRoot/../SweepSetup.ps1"

    $fixture = Join-Path $RepositoryRoot 'tests/fixtures/sweep-0.3.0'
}

Describe 'A folder that version 0.3.0 made' {
    It 'reads whole, to the last digit' {
        Import-ClosureData $fixture | Export-ClosureData "$TestDrive/rows.csv"
        $released, $read = "$fixture.csv", "$TestDrive/rows.csv" | ForEach-Object { , (Import-Csv $_ | Sort-Object Case, Closure, Variable) }
        $read | Should -HaveCount 2
        foreach ($column in $released[0].PSObject.Properties.Name) { $read.$column | Should -BeExactly $released.$column }
    }

    It 'keeps its case when the sweep is run again, which says that it computes the case anew' {
        $folder = Join-Path $TestDrive again
        Copy-Item -LiteralPath $fixture $folder -Recurse
        $before = Get-StoredCase $folder
        $rows = & "$fixture.ps1" $folder -WarningVariable warnings -WarningAction SilentlyContinue
        "$warnings" | Should -BeLike '*version 0.3.0, for 1 case*1 of them will be computed again*'
        $rows.Status | Should -Be Completed, Completed
        Get-StoredCase $folder | Should -Contain $before
        (Import-ClosureData $folder | Group-Object Version).ForEach('Count') | Should -Be 2, 2
    }
}
