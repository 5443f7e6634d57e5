BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"

    # Reads and writes every kind of file in a folder of its own, and gives the hash of each. Turkish has its own capital of "i".
    $scenario = {
        param($Folder, $Culture)
        $ErrorActionPreference = 'Stop'
        $WarningPreference = $ProgressPreference = 'SilentlyContinue'
        [cultureinfo]::CurrentCulture = [cultureinfo]::CurrentUICulture = $Culture
        Set-Location -LiteralPath ([IO.Directory]::CreateDirectory($Folder).FullName)
        $equations = "parameter gain = 0.25", 'slow xi', 'fast y', "xi' = -1.5*xi + 0.1*sin(xi) + y", "y' = -20.5*y + gain*xi", 'noise xi = 0.5, y = 0.5'
        $system = "GAIN`n7.5" | ConvertFrom-Csv | New-TwoScaleSystem -Equations $equations
        $experiment = $system | Invoke-ClosureExperiment -Closure FDT, POLYNOMIAL, REGRESSION -Noise WHITE, NONE -Duration 2000
        $experiment | Export-ClosureData EXPERIMENT.NC
        $experiment | Export-ClosureData errors.csv
        $experiment | Export-ClosurePlot figure.svg
        $experiment | Export-ClosureReport report.html
        foreach ($name in 'model.c', 'model.f90', 'model.py') { $experiment.ReducedModels[0] | Export-ReducedModel $name }
        $system | Invoke-TwoScaleRun -Members 1 -Duration 500 | Export-ClosureData run.csv
        Import-Trajectory run.csv -Variable XI -TimeColumn TIME | Measure-Statistics | Export-ClosureData curves.csv
        $rows = $system | Invoke-ClosureSweep -Grid @{ GAIN = '0.5', 2.5 } -Duration 1000 -Path sweep
        $rows | Export-ClosureData rows.csv
        $rows | Export-Csv local.txt
        Import-Csv local.txt | Export-ClosureReport sweep.html
        Remove-Item local.txt
        [IO.Directory]::GetFiles($Folder, '*', 'AllDirectories').ForEach{ "$([IO.Path]::GetFileName($_)) $((Get-FileHash -LiteralPath $_).Hash)" } | Sort-Object -Culture ''
    }.ToString()

    function Invoke-Scenario([string[]] $Cultures) {
        $drive = $TestDrive
        $Cultures | ForEach-Object -Parallel {
            Import-Module $using:ModuleManifest
            @{ Culture = $_; Hashes = & ([scriptblock]::Create($using:scenario)) (Join-Path $using:drive "$(New-Guid)") $_ }
        }
    }

    $expected = (Invoke-Scenario 'en-US').Hashes
    $together = Invoke-Scenario 'en-US', 'de-DE', 'tr-TR'
}

Describe 'Results and files' -Tag Platform {
    It 'are all written' {
        $expected | Should -HaveCount 13
    }

    It 'are the same under <Culture>, from runspaces that work at once' -ForEach @(
        @{ Culture = 'en-US'; Separator = '.' }
        @{ Culture = 'de-DE'; Separator = ',' }
        @{ Culture = 'tr-TR'; Separator = ',' }
    ) {
        [cultureinfo]::new($Culture).NumberFormat.NumberDecimalSeparator | Should -Be $Separator
        $together.Where{ $_.Culture -eq $Culture }[0].Hashes | Should -BeExactly $expected
    }
}
