# What only Windows has. On Linux the build task test-windows runs it under Wine.
BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    . "$PSScriptRoot/../SweepSetup.ps1"
    . "$PSScriptRoot/../WriterSetup.ps1"
}

if ($IsWindows) {
    Describe 'Paths on Windows' -Tag Platform {
        BeforeEach {
            $folder = [IO.Directory]::CreateDirectory((Join-Path (New-Folder) 'Résultats [1]')).FullName
            Push-Location -LiteralPath $folder
        }
        AfterEach { Pop-Location }

        It 'may be <Name>' -ForEach @(
            @{ Name = 'full, with a drive letter'; Spell = { "$folder\a [b].nc" } }
            @{ Name = 'written with slashes'; Spell = { "$folder/a [b].nc".Replace('\', '/') } }
            @{ Name = 'in another case'; Spell = { "$folder\a [b].nc".ToUpperInvariant() } }
            @{ Name = 'relative, through the parent'; Spell = { '..\Résultats [1]\a [b].nc' } }
            @{ Name = 'relative to the drive'; Spell = { "$($folder[0]):a [b].nc" } }
            @{ Name = 'without the drive'; Spell = { "$($folder.Substring(2))\a [b].nc" } }
            @{ Name = 'in the extended form'; Spell = { "\\?\$folder\a [b].nc" } }
        ) {
            Write-Result (& $Spell)
            [IO.Path]::GetFileName([IO.Directory]::GetFiles($folder)) | Should -Be 'a [b].nc'
            Import-ClosureData (& $Spell) | Should -BeOfType ClosureCore.Experiments.ClosureExperiment
        }

        It 'may be longer than 260 characters' {
            $deep = [IO.Directory]::CreateDirectory((Join-Path $folder ('d' * 120) ('e' * 120))).FullName
            Write-Result "$deep\a.png"
            $null = $Pair | Invoke-ClosureSweep @Short -Path "$deep\sweep"
            Import-ClosureData "$deep\sweep" | Should -HaveCount 2
            [IO.File]::Exists("$deep\a.png") | Should -BeTrue
        }

        It 'expand wildcards after a backslash' {
            'one.nc', 'two.nc' | ForEach-Object { Write-Result $_ }
            Import-ClosureData '.\*.NC' | Should -HaveCount 2
        }

        It 'name one sweep in any spelling' {
            $null = $Pair | Invoke-ClosureSweep @Short -Path '.\Sweep [a]\'
            $before = Get-StoredCase "$folder\Sweep [a]"
            $null = $Pair | Invoke-ClosureSweep @Short -Path "$folder/SWEEP [A]"
            Get-StoredCase "$folder\Sweep [a]" | Should -Be $before
            $before | Should -HaveCount 1
        }

        It 'are refused with the name <_>' -ForEach 'NUL.csv', 'con.nc', 'COM1.png', 'aux .html', 'a.nc:b.nc', 'a?.nc', 'a|b.csv' {
            { Write-Result "$folder\$_" -Force } | Should -Throw -ErrorId 'InvalidFileName,*'
            [IO.Directory]::GetFileSystemEntries($folder) | Should -BeNullOrEmpty
        }

        It 'are refused as the sweep folder <_>' -ForEach 'NUL', 'prn\sweep', 'a*' {
            { $Pair | Invoke-ClosureSweep @Short -Path "$folder\$_" -ErrorAction Stop } | Should -Throw -ErrorId 'InvalidFileName,*'
        }

        It 'may only begin like a reserved name' {
            Write-Result 'console.nc'
            [IO.File]::Exists("$folder\console.nc") | Should -BeTrue
        }

        It 'are refused for a pipe' {
            $name = "$(New-Guid).csv"
            $pipe = [IO.Pipes.NamedPipeServerStream]::new($name)
            try { { Write-Result "\\.\pipe\$name" -Force } | Should -Throw -ErrorId 'NotARegularFile,*' }
            finally { $pipe.Dispose() }
        }

        It 'are refused on a drive that does not exist' {
            $free = [char[]]'QRSTUV' | Where-Object { -not (Test-Path "${_}:\") } | Select-Object -First 1
            { Write-Result "${free}:\a.nc" } | Should -Throw "*${free}:\a.nc*" -ErrorId '*NotFound,*'
        }
    }

    Describe 'Files on Windows' -Tag Platform {
        BeforeEach { $folder = New-Folder }

        It 'stay whole when another program holds them, and are replaced once it lets go' {
            Set-Content "$folder\a.csv" 'old'
            $held = [IO.File]::Open("$folder\a.csv", 'Open', 'ReadWrite', 'Read')
            try { { Write-Result "$folder\a.csv" -Force } | Should -Throw '*close programs*' -ErrorId 'WriteFailed,*' }
            finally { $held.Dispose() }
            Get-Content "$folder\a.csv" | Should -Be 'old'
            Get-ChildItem $folder -Force | Should -HaveCount 1
            Write-Result "$folder\a.csv" -Force
            (Import-Csv "$folder\a.csv").Model | Should -Contain 'ZeroOrder'
        }

        It 'are read while a spreadsheet shows them, and refused while they are locked' {
            [IO.File]::WriteAllText("$folder\a.csv", "time,x`r`n0,1`r`n1,2`r`n2,4`r`n")
            $held = [IO.File]::Open("$folder\a.csv", 'Open', 'ReadWrite', 'Read')
            try { (Import-Trajectory "$folder\a.csv").SampleCount | Should -Be 3 }
            finally { $held.Dispose() }
            $held = [IO.File]::Open("$folder\a.csv", 'Open', 'ReadWrite', 'None')
            try { { Import-Trajectory "$folder\a.csv" -ErrorAction Stop } | Should -Throw -ErrorId 'ReadFailed,*' }
            finally { $held.Dispose() }
        }

        It 'are not held open after they are read' {
            Write-Result "$folder\a.nc"
            $Experiment.FullRun | Export-ClosureData "$folder\run.nc"
            $results = @(Import-ClosureData "$folder\a.nc"; Import-Trajectory "$folder\run.nc")
            $results | Should -HaveCount 2
            foreach ($file in Get-ChildItem $folder) { { $file.Open('Open', 'ReadWrite', 'None').Dispose() } | Should -Not -Throw }
        }

        It 'of a sweep that are locked cost it no rows' {
            $first = $Pair | Invoke-ClosureSweep @Short -Path $folder
            $held = (Get-Item "$folder\cases\*.json").Open('Open', 'ReadWrite', 'None')
            try { $again = $Pair | Invoke-ClosureSweep @Short -Path $folder -WarningVariable warnings }
            finally { $held.Dispose() }
            ConvertTo-Text $again | Should -BeExactly (ConvertTo-Text $first)
            "$warnings" | Should -BeLike '*cannot be read*cannot be stored*'
        }

        It 'stay <_> under -Force' -ForEach 'ReadOnly', 'Hidden' {
            Set-Content "$folder\a.nc" 'old'
            [IO.File]::SetAttributes("$folder\a.nc", $_)
            Write-Result "$folder\a.nc" -Force
            [IO.File]::GetAttributes("$folder\a.nc").HasFlag([IO.FileAttributes]$_) | Should -BeTrue
            Import-ClosureData "$folder\a.nc" | Should -Not -BeNullOrEmpty
        }

        It 'keep their access list under -Force' {
            Set-Content "$folder\a.nc" 'old'
            $inherited = (Get-Acl "$folder\a.nc").Sddl
            $open = [Security.AccessControl.FileSecurity]::new()
            $open.SetSecurityDescriptorSddlForm('D:P(A;;FA;;;WD)', 'Access')
            [IO.FileSystemAclExtensions]::SetAccessControl([IO.FileInfo]"$folder\a.nc", $open)
            $before = (Get-Acl "$folder\a.nc").Sddl
            $before | Should -Not -Be $inherited
            Write-Result "$folder\a.nc" -Force
            (Get-Acl "$folder\a.nc").Sddl | Should -Be $before
        }
    }
}
