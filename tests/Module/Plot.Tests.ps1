BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    . "$PSScriptRoot/../SweepSetup.ps1"

    function Get-FigureRow($Results) {
        $path = Join-Path $TestDrive "$(New-Guid).csv"
        $Results | Export-ClosurePlot $path @args -ErrorAction Stop
        Import-Csv $path
    }

    $experiment = $Pair | Invoke-ClosureExperiment @Short
    $rows = $Pair | Invoke-ClosureSweep -Grid @{ k = 1, 2; g = -5, 10 } @Short
}

Describe 'The numbers behind a figure' -Tag Platform {
    It 'are those of the statistics, with the truth as the full model' {
        $curves = (Get-FigureRow $experiment).Where{ $_.Title -eq 'Autocorrelation' } | Group-Object Series -AsHashTable
        $curves.Keys | Sort-Object | Should -Be 'Fdt', 'Full model', 'ZeroOrder'
        [double[]] $curves['Full model'].Y | Should -Be $experiment.Statistics[0].Autocorrelation
        [double[]] $curves['ZeroOrder'].X | Should -Be $experiment.Comparisons[1].ModelStatistics.Lags
    }

    It 'are the errors of a sweep, as maps, or as curves from rows that went through JSON' {
        $cells = (Get-FigureRow $rows).Where{ $_.Title -eq 'Probability density, Fdt' }
        $cells.Count | Should -Be 4
        foreach ($cell in $cells) {
            $at = @{ $cell.XLabel = [double] $cell.X; $cell.YLabel = [double] $cell.Y }
            [double] $cell.Value | Should -Be $rows.Where{ $_.k -eq $at.k -and $_.g -eq $at.g -and $_.Closure -eq 'Fdt' }.Pdf
        }

        $slice = $rows.Where{ $_.g -eq 10 }
        [double[]] (Get-FigureRow ($slice | ConvertTo-Json | ConvertFrom-Json)).Where{ $_.Panel -eq 2 -and $_.Series -eq 'ZeroOrder' }.Y |
            Should -Be $slice.Where{ $_.Closure -eq 'ZeroOrder' }.Autocorrelation
    }

    It 'keep a name that looks like a formula as text' {
        $model = New-ReducedModel -Name '=cmd()' -Equations "slow x; x' = -x; noise x = 1"
        (Get-FigureRow $model -Reference $experiment.FullRun).Series | Should -Contain "'=cmd()"
    }
}

Describe 'Export-ClosurePlot' -Tag Platform {
    It 'refuses a size in inches before the work upstream' {
        { & { throw 'The work started.' } | Export-ClosurePlot "$TestDrive/a.pdf" -Width 3.4 } | Should -Throw '*millimetres*' -ErrorId 'InvalidSetting,*'
    }

    It 'refuses <Id> for <Settings.Keys>' -ForEach @(
        @{ Id = 'InvalidSetting'; Settings = @{ Member = 2 } }
        @{ Id = 'WrongKind'; Settings = @{ Kind = 'RankHistogram' } }
        @{ Id = 'UnknownVariable'; Settings = @{ Variable = 'y' } }
        @{ Id = 'EmptyWindow'; Settings = @{ Kind = 'Series'; From = 1e6 } }
        @{ Id = 'WrongInputType'; Settings = @{ Reference = 'run.nc' } }
        @{ Id = 'FigureTooSmall'; Settings = @{ Width = 40; Columns = 4 } }
        @{ Id = 'FigureTooLarge'; Settings = @{ Width = 1000; Dpi = 2400 } }
    ) {
        { $experiment | Export-ClosurePlot "$TestDrive/refused.png" @Settings -ErrorAction Stop } | Should -Throw -ErrorId "$Id,*"
        "$TestDrive/refused.png" | Should -Not -Exist
    }

    It 'draws what it can, and does not say that nothing came when something did' {
        'text', $experiment | Export-ClosurePlot "$TestDrive/rest.pdf" -ErrorVariable faults -ErrorAction SilentlyContinue
        $faults.Count | Should -Be 1
        "$TestDrive/rest.pdf" | Should -Exist
        'text' | Export-ClosurePlot "$TestDrive/none.svg" -ErrorVariable faults -ErrorAction SilentlyContinue
        "$($faults[-1])" | Should -BeLike 'None of the input could be used*'
    }

    It 'warns of a unit that no axis takes' {
        $experiment | Export-ClosurePlot "$TestDrive/units.csv" -Unit @{ x = 'K'; time = 's'; z = 'm' } -WarningVariable warnings 3>$null
        "$warnings" | Should -BeLike "No axis shows 'z'*"
        (Import-Csv "$TestDrive/units.csv").XLabel | Select-Object -Unique | Should -Be 'x (K)', 'Lag (s)'
    }
}
