BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    . "$PSScriptRoot/../SweepSetup.ps1"
    . "$PSScriptRoot/Servers.ps1"
    $daemons = [Collections.Generic.List[Diagnostics.Process]]::new()
    $savedConfiguration = $env:SLURM_CONF

    # munged refuses a socket that not every user can reach, and a socket's path must be short.
    $cluster = [IO.Directory]::CreateTempSubdirectory('slurm-')
    $cluster.UnixFileMode = $cluster.UnixFileMode -bor 'GroupExecute, OtherExecute'
    Start-SlurmCluster $cluster.FullName $daemons

    function Get-Task($Name, $States = 'all', $Format = '%i') { squeue --noheader --array "--name=$Name" "--states=$States" "--format=$Format" }

    function Get-LocalText($Grid) { ConvertTo-Text ($Pair | Invoke-ClosureSweep -Grid $Grid @Short) }
}

AfterAll {
    if ($daemons.Count -eq 3) {
        scancel --partition=p
        $null = Wait-Until { -not (squeue --noheader) }
    }
    Stop-Daemon $daemons
    $env:SLURM_CONF = $savedConfiguration
    $cluster.Delete($true)
}

Describe 'A sweep on Slurm' {
    It 'splits arrays at the limit, passes options on, and gives the local rows from an awkward folder' {
        $folder = Join-Path $TestDrive 'it''s 100%a $HOME [x]'
        $grid = @{ k = 1, 2, -3, 4, 5 }
        $rows = $Pair | Invoke-ClosureSweep -Grid $grid @Short -Path $folder -Slurm -SlurmOption '--job-name=split', '--time', '7', '--array=%1'
        ConvertTo-Text $rows | Should -BeExactly (Get-LocalText $grid)
        (Get-Task split -Format %F | Group-Object).ForEach('Count') | Should -Be 4, 1

        # One at a time over both arrays, on a node that has room for two.
        $times = @(Get-Task split -Format '%S %e' | Sort-Object).ForEach{ $_ -split ' ' }
        $times | Should -Be ($times | Sort-Object)
        Get-Task split -Format %l | Select-Object -Unique | Should -Be '7:00'
        @(Get-ChildItem -LiteralPath $folder -Filter *.log -Recurse).Count | Should -Be 5
    }

    It 'can be left and taken up again, and submits only what is missing' {
        $common = @{ Path = Join-Path $TestDrive left; Slurm = $true } + $Short
        $rows = $Pair | Invoke-ClosureSweep -Grid @{ k = 1, 2 } @common -SlurmOption '--job-name=left', '--hold' -NoWait
        $rows.Status | Select-Object -Unique | Should -Be 'Pending'
        "$(Import-ClosureData $common.Path 3>&1)" | Should -BeLike '*unfinished: 2 of the cases*'

        $env:SQUEUE_PARTITION = 'another'
        try { $null = $Pair | Invoke-ClosureSweep -Grid @{ k = 1, 2, 3 } @common -SlurmOption '--job-name=left' -NoWait }
        finally { $env:SQUEUE_PARTITION = $null }
        @(Get-Task left).Count | Should -Be 3

        $held = @(Get-Task left | Sort-Object { [int]($_ -replace '_.*') }, { $_ })
        scancel $held[0]
        scontrol release $held[1]
        $rows = $Pair | Invoke-ClosureSweep -Grid @{ k = 1, 2, 3 } @common -SlurmOption '--job-name=again'
        @(Get-Task again).Count | Should -Be 1
        ConvertTo-Text $rows | Should -BeExactly (Get-LocalText @{ k = 1, 2, 3 })
    }

    It 'submits a killed task again' {
        $killer = Start-ThreadJob {
            do {
                Start-Sleep -Milliseconds 20
                $job = squeue --noheader --name=killed --states=RUNNING --format=%A | Select-Object -First 1
                $victims = if ($job) { @(scontrol listpids $job 2>$null) -match '^[1-9]\d* ' -replace ' .*' }
            } until ($victims)
            Stop-Process -Id $victims -Force
        }
        try { $rows = $Pair | Invoke-ClosureSweep -Grid @{ k = 1, 2 } @Short -Path "$TestDrive/killed" -Slurm -SlurmOption '--job-name=killed' -WarningVariable warnings }
        finally { $killer | Remove-Job -Force }
        $warnings -like '*submitted again*' | Should -Not -BeNullOrEmpty
        @(Get-Task killed).Count | Should -Be 3
        ConvertTo-Text $rows | Should -BeExactly (Get-LocalText @{ k = 1, 2 })
    }

    It 'does not undo scancel' {
        $canceller = Start-ThreadJob { while (-not (squeue --noheader --name=unwanted)) { Start-Sleep -Milliseconds 50 }; scancel --name=unwanted }
        try { $rows = $Pair | Invoke-ClosureSweep -Grid @{ k = 1, 2 } @Short -Path "$TestDrive/unwanted" -Slurm -SlurmOption '--job-name=unwanted', '--hold' -ErrorVariable errors -ErrorAction SilentlyContinue }
        finally { $canceller | Remove-Job -Force }
        $errors.FullyQualifiedErrorId | Should -BeLike 'SweepUnfinished,*'
        $rows.Error | Should -BeLike '*cancelled*'
    }

    Context 'whose controller forgets a job as soon as it ends' {
        BeforeAll {
            # This is MinJobAge at its shortest. The real controller purges only once a minute.
            $forgetful = [IO.Directory]::CreateDirectory("$TestDrive/forgetful").FullName
            Set-Content "$forgetful/squeue" "#!/bin/sh`nexec '$((Get-Command squeue)[0].Source)' `"`$@`" --states=PENDING,CONFIGURING,RUNNING,COMPLETING"

            # The first array of a folder runs the commands in FIRST_TASK just before it would start PowerShell.
            Set-Content "$forgetful/sbatch" (@'
#!/bin/sh
for script; do :; done
if mkdir "$(dirname "$script")/../tried" 2>/dev/null; then sed -i 's/^exec /eval "$FIRST_TASK"; exec /' "$script"; fi
exec 'SBATCH' "$@"
'@ -creplace 'SBATCH', (Get-Command sbatch)[0].Source)
            chmod +x "$forgetful/squeue" "$forgetful/sbatch"
            $savedPath, $env:PATH = $env:PATH, "${forgetful}:$env:PATH"
        }
        AfterAll { $env:PATH, $env:FIRST_TASK = $savedPath, $null }

        It 'submits a task that died again, with no error' {
            $env:FIRST_TASK = 'exit 1'
            $rows = $Pair | Invoke-ClosureSweep -Grid @{ k = 1 } @Short -Path "$TestDrive/died" -Slurm -WarningVariable warnings -ErrorAction Stop
            $warnings -like '*submitted again*' | Should -HaveCount 1
            ConvertTo-Text $rows | Should -BeExactly (Get-LocalText @{ k = 1 })
        }

        It 'does not undo scancel of a running task' {
            $env:FIRST_TASK = 'scancel $SLURM_JOB_ID; sleep 600'
            $rows = $Pair | Invoke-ClosureSweep @Short -Path "$TestDrive/stopped" -Slurm -ErrorAction SilentlyContinue
            $rows.Error | Should -BeLike '*ended as CANCELLED*'
        }
    }

    It 'says what sbatch objects to' {
        { $Pair | Invoke-ClosureSweep @Short -Path "$TestDrive/refused" -Slurm -SlurmOption '--partition=none' -ErrorAction Stop } | Should -Throw '*invalid partition*' -ErrorId 'SlurmFailed,*'
    }

    It 'runs the example' {
        $counts = & "$RepositoryRoot/examples/Sweep-Slurm.ps1" -Path "$TestDrive/example" -Grid @{ Nx = 8; epsilon = 0.1 } -Duration 800 -SlurmOption '--time=5' 3>$null
        "$($counts.Count) $($counts.Name)" | Should -Be '2 Completed'
        "$TestDrive/example/report.html" | Should -Exist
    }
}
