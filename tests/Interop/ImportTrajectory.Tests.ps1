BeforeDiscovery {
    . "$PSScriptRoot/Python.ps1"

    # The files are written during discovery so that each one is a test of its own.
    $folder = [IO.Directory]::CreateTempSubdirectory('closure-').FullName
    Invoke-Python "$PSScriptRoot/write_trajectories.py" $folder
    $cases = Get-Content -LiteralPath "$folder/cases.json" -Raw | ConvertFrom-Json -AsHashtable
}

BeforeAll { . "$PSScriptRoot/../Setup.ps1" }

Describe 'Import-Trajectory on files from Python' -ForEach @{ Folder = $folder } {
    AfterAll { Remove-Item -LiteralPath $Folder -Recurse }

    It 'reads <File> with equal values' -ForEach $cases.Where{ $_.ContainsKey('Values') } {
        $Options['WarningAction'] ??= 'Stop'
        $trajectory = Import-Trajectory "$Folder/$File" @Options -ErrorAction Stop
        $trajectory.Names | Should -Be $Names
        $trajectory.SampleInterval | Should -Be 0.05
        $read = foreach ($member in 0..($trajectory.Members - 1)) {
            foreach ($sample in 0..($trajectory.SampleCount - 1)) { $trajectory.GetState($sample, $member) }
        }
        $bytes = [byte[]]::new(8 * $read.Count)
        [Buffer]::BlockCopy([double[]]$read, 0, $bytes, 0, $bytes.Length)
        [Convert]::ToHexString($bytes) | Should -Be ([Convert]::ToHexString([IO.File]::ReadAllBytes("$Folder/$Values")))
    }

    It 'keeps the gaps of <File>' -ForEach $cases.Where{ $_.ContainsKey('Kept') } {
        $trajectory = Import-Trajectory "$Folder/$File" @Options -ErrorAction Stop -WarningVariable warned 3>$null
        "$warned" | Should -BeLike "*$Words*-FillGaps 1*"
        $read = foreach ($member in 0..($trajectory.Members - 1)) {
            foreach ($name in $trajectory.Names) { $trajectory.GetValues($name, $member) }
        }
        $read | Should -Be $Kept
    }

    It 'warns that the indices of a MATLAB array are reversed' {
        $null = Import-Trajectory "$Folder/matlab.mat" -Variable y -WarningVariable warned 3>$null
        "$warned" | Should -BeLike '*MATLAB stores dimensions in reverse*'
    }

    It 'refuses <File> as <ErrorId>' -ForEach $cases.Where{ $_.ContainsKey('ErrorId') } {
        { Import-Trajectory "$Folder/$File" @Options -ErrorAction Stop } | Should -Throw "*$Words*" -ErrorId "$ErrorId,*"
    }
}
