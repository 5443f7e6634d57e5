# Opens what Write-Files.ps1 wrote on the other system.
BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    . "$PSScriptRoot/../SweepSetup.ps1"

    $platform, $lineEnd = $IsWindows ? ('linux', "`n") : ('win', "`r`n")
    Copy-Item -LiteralPath (Join-Path $RepositoryRoot 'artifacts/exchange' $platform) "$TestDrive/theirs" -Recurse
    Push-Location "$TestDrive/theirs"

    function Assert-SameBytes([string] $Ours, [string] $Theirs) { (Get-FileHash $Ours).Hash | Should -Be (Get-FileHash $Theirs).Hash }
}

AfterAll { Pop-Location }

Describe 'Files from the other system' {
    It 'are from there' {
        Get-ChildItem -LiteralPath 'sweep [1]/cases' | Get-Content | Should -BeLike "*, $platform-x64, *"
        Get-Content -LiteralPath 'système [1].eqs' -Raw | Should -BeLike "*g = 10${lineEnd}slow x*"
    }

    It 'give the same <_> when they are loaded and written again' -ForEach 'errors.csv', 'model.eqs', 'model.py' {
        $experiment = Import-ClosureData experiment.nc
        if ($_ -like '*.csv') { $experiment | Export-ClosureData "our-$_" }
        else { $experiment.ReducedModels[1] | Export-ReducedModel "$TestDrive/$_"; Copy-Item "$TestDrive/$_" "our-$_" }
        Assert-SameBytes "our-$_" $_
    }

    It 'give the same samples from NetCDF and from CSV' {
        Import-ClosureData run.nc | Export-ClosureData our-run.csv
        Assert-SameBytes our-run.csv run.csv
        (Import-Trajectory run.csv).SampleCount | Should -Be (Import-ClosureData run.nc).Slow.SampleCount
    }

    It 'give a model that runs' {
        (New-ReducedModel -Path model.eqs | Invoke-ReducedRun -Duration 100 -WarningAction Ignore).Slow.SampleCount | Should -BeGreaterThan 0
    }

    It 'give a report from the rows that PowerShell wrote' {
        Import-Csv rows-by-powershell.csv | Export-ClosureReport report.html
        Get-Content report.html -Raw | Should -Match '(?s)<svg.*ZeroOrder'
    }
}

Describe 'A sweep folder from the other system' {
    It 'reads whole' {
        (Import-ClosureData 'sweep [1]').Pdf | Should -Be ([double[]](Import-Csv rows.csv).Pdf)
    }

    It 'is resumed, with no case computed again' {
        $before = Get-StoredCase 'sweep [1]'
        $rows = New-TwoScaleSystem -LiteralPath 'système [1].eqs' | Invoke-ClosureSweep -Grid @{ k = 1, 2, 3 } @Short -Path 'sweep [1]'
        $rows[0..3] | Export-ClosureData our-rows.csv
        Assert-SameBytes our-rows.csv rows.csv
        (Get-StoredCase 'sweep [1]').Where{ $_ -notin $before } | Should -HaveCount 1
    }
}
