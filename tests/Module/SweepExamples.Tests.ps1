BeforeAll { . "$PSScriptRoot/../Setup.ps1" }

Describe 'The examples of sweeps' -Tag Long {
    It 'Sweep-Local.ps1 leaves a table and a report' {
        $worst = & "$RepositoryRoot/examples/Sweep-Local.ps1" -Path "$TestDrive/sweep" -Grid @{ Nx = 8; epsilon = 0.1; d = 0, 0.3 } -Duration 800 3>$null
        $worst.Closure | Should -Be 'Fdt', 'Fdt'
        (Import-Csv "$TestDrive/sweep/rows.csv").Status | Should -Be (@('Completed') * 4)
        "$TestDrive/sweep/report.html" | Should -Exist
    }

    It 'MyResults.Tests.ps1 pins, then passes, and fails when a number moves' {
        $outcomes = Invoke-FreshPowerShell {
            Import-Module $args[0], $args[1]
            $container = New-PesterContainer -Path $args[2] -Data @{ Pinned = $args[3] }
            function Get-Outcome { (Invoke-Pester -Container $container -PassThru -Output None).Tests.Result -join ' ' }
            Get-Outcome
            Get-Outcome
            $rows = Import-Csv $args[3]
            $rows[0].Pdf = '0.5'
            $rows | Export-Csv $args[3]
            Get-Outcome
        } $ModuleManifest, (Join-Path (Get-Module Pester).ModuleBase Pester.psd1), "$RepositoryRoot/examples/MyResults.Tests.ps1", "$TestDrive/pinned.csv"
        $outcomes -like 'Passed*' | Should -Be 'Passed Inconclusive Passed', 'Passed Passed Passed', 'Passed Failed Passed'
    }
}
