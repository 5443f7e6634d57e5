BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"

    $Text = "parameter k = 10; slow x; fast y; x' = y - x; y' = -k*y; noise y = 4"
    $System = New-TwoScaleSystem -Equations $Text
    $Short = @{ Duration = 32; TimeStep = 0.01; SampleInterval = 0.1; SpinUp = 1 }
}

Describe 'Invoke-TwoScaleRun' -Tag Platform {
    It 'shows the defaults under -Verbose and records them' {
        $pilot, $settings, $run = $System | Invoke-TwoScaleRun -Verbose 4>&1
        "$pilot" | Should -BeLike 'A pilot run*step*correlation times*'
        "$settings" | Should -BeLike "*runs with $($run.Settings)."
        "$($run.Settings)" | Should -Match '^Duration \d+, Members 16, TimeStep [\d.]+, SampleInterval [\d.]+, SpinUp \d+, Seed 1$'
    }

    It 'continues a piped run as if it had been longer' {
        $whole = $System | Invoke-TwoScaleRun -Duration 48 -TimeStep 0.01 -SampleInterval 0.1 -SpinUp 1
        $rest = $System | Invoke-TwoScaleRun @Short | Invoke-TwoScaleRun -Duration 16 -KeepFast
        $rest.FinalState[15] | Should -Be $whole.FinalState[15]
        $rest.Fast.SampleCount | Should -Be 10
    }

    It 'keeps single precision through a file and a continuation' {
        $System | Invoke-TwoScaleRun @Short -Precision Single | Export-ClosureData "$TestDrive/single.nc"
        $rest = Import-ClosureData "$TestDrive/single.nc" | Invoke-TwoScaleRun
        "$($rest.Settings)" | Should -BeLike '*Precision Single*'
        $rest.FinalState[3] | Should -Be ($System | Invoke-TwoScaleRun @Short -Precision Single | Invoke-TwoScaleRun).FinalState[3]
    }

    It 'starts from one state or from one for each member' {
        $decay = New-TwoScaleSystem -Equations "slow x; fast y; x' = -x; y' = 0"
        $one = $decay | Invoke-TwoScaleRun -InitialState 2, 5 -Duration 1 -TimeStep 0.01 -SampleInterval 1
        [Math]::Abs($one.FinalState[0][0] - 2 / [Math]::E) | Should -BeLessThan 1e-9
        ($decay | Invoke-TwoScaleRun @Short -InitialState (1, 5), (1, 7)).FinalState.ForEach{ $_[1] } | Should -Be 5, 7
        $null = $decay | Invoke-TwoScaleRun @Short -InitialState 1, 5 -Members 2 -WarningVariable doubts -WarningAction SilentlyContinue
        $doubts | Should -BeLike '*copies of one path*'
    }

    It 'reports a system that blows up and goes on to the next' {
        $runs = @{ k = 1e4 }, @{ k = 5 } | New-TwoScaleSystem -Equations $Text | Invoke-TwoScaleRun @Short -Scheme RungeKutta -ErrorVariable problems -ErrorAction SilentlyContinue
        $runs.System.Parameters['k'] | Should -Be 5
        $problems[0].TargetObject.Parameters['k'], "$($problems[0].CategoryInfo.Category)" | Should -Be 1e4, 'InvalidResult'
        $problems[0].Exception.Message | Should -BeLike '*member 1 by time*Try -TimeStep 0.005*'
    }

    It 'refuses with <Id> in the category <Category>' -ForEach @(
        @{ Id = 'InvalidSetting'; Category = 'InvalidArgument'; Arguments = @{ Duration = [double]::NaN } }
        @{ Id = 'InvalidState'; Category = 'InvalidArgument'; Arguments = @{ InitialState = 1, 2, 3 } }
        @{ Id = 'RunTooShort'; Category = 'InvalidArgument'; Arguments = @{ Duration = 1; SampleInterval = 1 } }
        @{ Id = 'TooLargeForMemory'; Category = 'LimitsExceeded'; Arguments = @{ Duration = 1e10; SampleInterval = 0.01 } }
    ) {
        ({ $System | Invoke-TwoScaleRun @Arguments -ErrorAction Stop } | Should -Throw -ErrorId "$Id,*" -PassThru).CategoryInfo.Category | Should -Be $Category
    }

    It 'refuses input that is not a system' {
        { 'Lorenz96' | Invoke-TwoScaleRun -ErrorAction Stop } | Should -Throw -ErrorId 'WrongInputType,*'
    }

    It 'shows progress on a long run, and stops when the pipeline is stopped' {
        Skip-UnderWine $WineCannotInterrupt
        $shell = [powershell]::Create()
        try {
            $null = $shell.AddCommand('Import-Module').AddArgument($ModuleManifest).Invoke()
            $shell.Commands.Clear()
            $null = $shell.AddCommand('Invoke-TwoScaleRun').AddArgument($System).AddParameters(@{ Duration = 1e9; TimeStep = 0.01; SampleInterval = 1e4; SpinUp = 0; ThreadCount = 1 })
            $running = $shell.BeginInvoke()
            $clock = [Diagnostics.Stopwatch]::StartNew()
            while (-not $running.IsCompleted -and $clock.Elapsed.TotalSeconds -lt 60 -and -not @($shell.Streams.Progress).Where{ $_.StatusDescription -eq 'Running Equations' }) {
                Start-Sleep -Milliseconds 20
            }
            $shell.Streams.Progress[-1].Activity, $shell.Streams.Progress[-1].StatusDescription | Should -Be 'Invoke-TwoScaleRun', 'Running Equations'

            # The run would take most of an hour.
            $shell.BeginStop($null, $null).AsyncWaitHandle.WaitOne(20000) | Should -BeTrue
            "$($shell.InvocationStateInfo.State)", $shell.Streams.Error.Count | Should -Be 'Stopped', 0
        }
        finally { $shell.Dispose() }
    }
}
