BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    . "$PSScriptRoot/../SweepSetup.ps1"
    . "$PSScriptRoot/Servers.ps1"
    $server = Start-SshServer $TestDrive
    $connect = $server.Connect
    $grid = @{ k = 1, 2, -3, 4, 5, 6, 7, 8; g = 2, 5, 10 }
    $local = ConvertTo-Text ($Pair | Invoke-ClosureSweep -Grid $grid @Short)
}

AfterAll { Stop-Daemon $server.Process }

Describe 'A sweep over SSH' {
    BeforeEach { $sessions = @(New-PSSession @connect; New-PSSession @connect) }

    AfterEach { $sessions | Remove-PSSession }

    It 'copies the module once, gives the local rows, and leaves the sessions as they were' {
        $output = $Pair | Invoke-ClosureSweep -Grid $grid @Short -Session $sessions -Verbose 4>&1
        $notes, $rows = $output.Where({ $_ -is [Management.Automation.VerboseRecord] }, 'Split')
        ConvertTo-Text $rows | Should -BeExactly $local
        $notes -like 'Copying the module*' | Should -Not -BeNullOrEmpty
        @(Get-ChildItem "$($server.Data)/ClosureModule").Count | Should -Be 1
        $threads = ($notes.Message | Select-String 'computes on (\d+)').ForEach{ [int]$_.Matches[0].Groups[1].Value }
        ($threads | Measure-Object -Sum).Sum | Should -Be ([Math]::Max(2, [Environment]::ProcessorCount))
        Invoke-Command $sessions { Get-Variable ClosureSweep*, Step -ErrorAction Ignore } | Should -BeNullOrEmpty

        $sessions += New-PSSession @connect
        ($Pair | Invoke-ClosureSweep @Short -Session $sessions -Verbose 4>&1) -like 'Copying*' | Should -BeNullOrEmpty
    }

    It 'hands the cases of a killed worker to the other' {
        $victim = Invoke-Command $sessions[0] { $PID }
        $rows = $Pair | Invoke-ClosureSweep -Grid $grid @Short -Session $sessions -WarningVariable warnings | ForEach-Object {
            if ($victim) { Stop-Process -Id $victim -Force }
            $victim = $null
            $_
        }
        $warnings -like "Session $($sessions[0].Name) *no more cases*" | Should -Not -BeNullOrEmpty
        ConvertTo-Text $rows | Should -BeExactly $local
    }

    It 'keeps what was finished when the last worker is lost, and goes on from there' {
        $folder = Join-Path $TestDrive lost
        $victim = Invoke-Command $sessions[0] { $PID }
        $rows = $Pair | Invoke-ClosureSweep -Grid $grid @Short -Session $sessions[0] -ThreadCount 1 -Path $folder -ErrorVariable errors -ErrorAction SilentlyContinue | ForEach-Object {
            if ($victim) { Stop-Process -Id $victim -Force }
            $victim = $null
            $_
        }
        $errors.FullyQualifiedErrorId | Should -BeLike 'SweepUnfinished,*'
        $rows.Count | Should -Be 48
        "$($rows[0].Status) $($rows[-1].Status)" | Should -Be 'Completed Pending'
        ConvertTo-Text ($Pair | Invoke-ClosureSweep -Grid $grid @Short -Session $sessions -Path $folder) | Should -BeExactly $local
    }

    It 'stops the far end when the pipeline stops' {
        $null = $Pair | Invoke-ClosureSweep -Grid $grid @Short -Session $sessions | Select-Object -First 1
        Invoke-Command $sessions { Get-Variable ClosureSweep* } -ErrorAction Stop | Should -BeNullOrEmpty
    }

    It 'passes over a session that has loaded another build' {
        $other = New-Item -ItemType Directory (Join-Path $TestDrive other)
        Copy-Item (Join-Path (Split-Path $ModuleManifest) *) $other -Recurse
        Add-Content (Join-Path $other ClosureCore.dll) ' '
        Invoke-Command $sessions[0] { Import-Module $args[0] } -ArgumentList "$other/ClosureModule.psd1" -ErrorAction Stop
        $rows = $Pair | Invoke-ClosureSweep @Short -Session $sessions -WarningVariable warnings
        $warnings -like '*another build*' | Should -Not -BeNullOrEmpty
        $rows.Status | Should -Be 'Completed', 'Completed'
    }

    It 'runs the example' {
        $rows = & "$RepositoryRoot/examples/Sweep-Ssh.ps1" -Connection $connect -Path "$TestDrive/example" -Duration 800 3>$null
        $rows.Status | Should -Be (@('Completed') * 8)
    }
}
