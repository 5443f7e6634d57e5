BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    . "$PSScriptRoot/../SweepSetup.ps1"

    function Start-Sweep($Folder, $Values) {
        $script = Join-Path $TestDrive "$(New-Guid).ps1"
        Set-Content $script @"
Import-Module `$args[0]
`$null = New-TwoScaleSystem -Name Pair -Equations `$args[1] | Invoke-ClosureSweep -Grid @{ k = $Values } -Duration 400 -SpinUp 5 -ThreadCount 1 -Path `$args[2] -WarningAction Ignore -ProgressAction Ignore
"@
        [Diagnostics.Process]::Start($PowerShellProgram, [string[]]($PowerShellArguments + '-File', $script, $ModuleManifest, $PairEquations, $Folder))
    }
}

Describe 'Invoke-ClosureSweep' -Tag Platform {
    It 'gives flat typed rows in the order of the grid, which an experiment with the seed repeats' {
        $rows = $Pair | Invoke-ClosureSweep -Grid ([ordered]@{ K = 1, '2'; g = 5, 10 }) @Short
        $rows.ForEach{ "$($_.k) $($_.g) $($_.Closure)" } -join ',' | Should -BeLike '1 5 Fdt,1 5 ZeroOrder,1 10 Fdt,*,2 10 ZeroOrder'
        @($rows | ConvertTo-Csv -UseQuotes Never)[0] | Should -BeLikeExactly 'k,g,System,Closure,Variable,Pdf,*,PdfFloor,*,Status,Error,*'
        $row = $rows[-1]
        $row.k, $row.Pdf | Should -BeOfType [double]
        $alone = (New-TwoScaleSystem -Equations $PairEquations -Parameter @{ k = 2 } | Invoke-ClosureExperiment @Short -Seed $row.Seed).Comparisons[1]
        foreach ($name in 'Pdf', 'Autocorrelation', 'CrossCorrelation', 'EnergyCorrelation') {
            $row.$name | Should -Be $alone.$name
            $row."${name}Floor" | Should -Be $alone.NoiseFloor.$name
        }
        $rows | Out-String -Width 100 | Should -Match 'k=2 g=10 +ZeroOrder +x'
    }

    It 'gives rows that Export-ClosureData writes as a table, and only as that' {
        $rows = $Pair | Invoke-ClosureSweep -Grid @{ k = 1.5, 2 } @Short
        $rows | Export-ClosureData "$TestDrive/rows.csv"
        $read = Import-Csv "$TestDrive/rows.csv"
        $read.k | Should -Be 1.5, 1.5, 2, 2
        [double[]]$read.PdfFloor | Should -Be $rows.PdfFloor
        [long[]]$read.Seed | Should -Be $rows.Seed
        { $rows | Export-ClosureData "$TestDrive/rows.nc" -ErrorAction Stop } | Should -Throw '*Use a .csv path*'
    }

    It 'gives systems from a table the same columns, with the defaults of empty cells' {
        $rows = 'k,g', '2,', ',5' | ConvertFrom-Csv | New-TwoScaleSystem -Equations $PairEquations | Invoke-ClosureSweep @Short -Closure ZeroOrder
        $rows.ForEach{ "$($_.k) $($_.g)" } | Should -Be '2 10', '1 5'
    }

    It 'renames a parameter whose name is taken, and says so' {
        $system = New-TwoScaleSystem -Equations "parameter seed = 1, K = 1`n$PairEquations" -Parameter @{ K = 3 }
        $row = $system | Invoke-ClosureSweep -Grid @{ seed = 7; k = 2 } @Short -Closure ZeroOrder -WarningVariable warnings
        $row.seed_2, $row.k, $row.K_2 | Should -Be 7, 2, 3
        $row.Seed | Should -BeOfType [long]
        @($warnings -like '*is in the column*').Count | Should -Be 2
    }

    It 'makes a row of an invalid system and goes on' {
        $rows = New-TwoScaleSystem Lorenz96 | Invoke-ClosureSweep -Grid @{ K = 2, 4; J = 4 } -Duration 80 -SpinUp 1 -MaxLag 1 -Closure ZeroOrder -WarningVariable warnings -WarningAction SilentlyContinue
        $rows.Status | Should -Be 'Failed', 'Completed'
        $rows[0].Error | Should -BeLike 'K is 2*'
        $rows[0].Pdf | Should -BeNullOrEmpty
        $warnings -like '1 of 2 rows failed*' | Should -Not -BeNullOrEmpty
    }

    It 'refuses <Id> before it writes anything' -ForEach @(
        @{ Id = 'UnknownParameter'; Arguments = @{ Grid = @{ kk = 1 } } }
        @{ Id = 'NotANumber'; Arguments = @{ Grid = @{ k = 1, '0,3' } } }
        @{ Id = 'InvalidSetting'; Arguments = @{ Grid = @{ k = @() } } }
        @{ Id = 'InvalidSetting'; Arguments = @{ Grid = @{ k = [double]::NaN } } }
        @{ Id = 'InvalidSetting'; Arguments = @{ Duration = -1 } }
        @{ Id = 'SweepTooLarge'; Arguments = @{ Grid = @{ k = 1..1000; g = 1..1000 } } }
    ) {
        { $Pair | Invoke-ClosureSweep @Arguments -Path "$TestDrive/never" -ErrorAction Stop } | Should -Throw -ErrorId "$Id,*"
        "$TestDrive/never" | Should -Not -Exist
    }

    It 'writes nothing with -WhatIf, and takes -Path from the current location' {
        Push-Location $TestDrive
        try {
            $Pair | Invoke-ClosureSweep @Short -Path 'a [b]' -WhatIf | Should -BeNullOrEmpty
            Test-Path -LiteralPath 'a [b]' | Should -BeFalse
            $null = $Pair | Invoke-ClosureSweep @Short -Path 'a [b]'
        }
        finally { Pop-Location }
        @(Get-StoredCase (Join-Path $TestDrive 'a [b]')).Count | Should -Be 1
    }

    It 'refuses a file as its folder' {
        Set-Content "$TestDrive/file" ''
        { $Pair | Invoke-ClosureSweep @Short -Path "$TestDrive/file" -ErrorAction Stop } | Should -Throw -ErrorId 'SweepFolderUnusable,*'
    }

    It 'resumes after being killed, computes no finished case again, and gives the rows of an unbroken sweep' {
        $folder = Join-Path $TestDrive killed
        $process = Start-Sweep $folder '1..5000'
        try { $null = Wait-Until { @(Get-StoredCase $folder).Count -ge 2 } }
        finally { $process.Kill(); $process.WaitForExit() }
        $before = @(Get-StoredCase $folder)
        $grid = @{ k = 1..($before.Count + 2) }

        $resumed = $Pair | Invoke-ClosureSweep -Grid $grid @Short -Path $folder
        $after = Get-StoredCase $folder
        $before.Where{ $_ -notin $after } | Should -BeNullOrEmpty
        $after.Count | Should -Be ($before.Count + 2)
        ConvertTo-Text $resumed | Should -BeExactly (ConvertTo-Text ($Pair | Invoke-ClosureSweep -Grid $grid @Short))
    }

    It 'stops at once when the pipeline does' {
        $null = $Pair | Invoke-ClosureSweep -Grid @{ k = 1..2000 } @Short -Path "$TestDrive/stopped" | Select-Object -First 1
        @(Get-StoredCase "$TestDrive/stopped").Count | Should -BeLessThan 1000
    }

    It 'says where Slurm is needed' {
        $saved, $env:PATH = $env:PATH, "$TestDrive"
        try { { $Pair | Invoke-ClosureSweep @Short -Path "$TestDrive/slurm" -Slurm -ErrorAction Stop } | Should -Throw -ErrorId 'SlurmNotFound,*' }
        finally { $env:PATH = $saved }
    }

    It 'completes the keys of -Grid' {
        $line = 'Invoke-ClosureSweep -Grid eps'
        (TabExpansion2 $line $line.Length).CompletionMatches.ListItemText | Should -Be 'epsilon'
    }
}
