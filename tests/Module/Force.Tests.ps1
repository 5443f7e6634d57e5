BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    . "$PSScriptRoot/../WriterSetup.ps1"
}

Describe '-Force on a symbolic link' -Tag Platform {
    BeforeEach {
        $folder = New-Folder
        function New-Link([string] $Name, [string] $Target) {
            Skip-UnderWine 'Wine 8 makes no symbolic links'
            $null = [IO.File]::CreateSymbolicLink((Join-Path $folder $Name), $Target)
        }
    }

    It 'writes the .<_> file at the end of the links, and leaves them' -ForEach 'nc', 'csv', 'png', 'html', 'py' {
        Set-Content "$folder/real" 'old'
        New-Link middle real
        New-Link "link.$_" middle
        { Write-Result "$folder/link.$_" } | Should -Throw -ErrorId 'FileExists,*'
        Write-Result "$folder/link.$_" -Force
        Write-Result "$folder/plain.$_"
        (Get-Item "$folder/link.$_", "$folder/middle").LinkTarget | Should -Be middle, real
        (Get-FileHash "$folder/real").Hash | Should -Be (Get-FileHash "$folder/plain.$_").Hash
        Get-ChildItem $folder -Force | Should -HaveCount 4
    }

    It 'makes the file that a link points to' {
        New-Link link.nc new.nc
        Write-Result "$folder/link.nc" -Force
        Import-ClosureData "$folder/new.nc" | Should -BeOfType ClosureCore.Experiments.ClosureExperiment
    }

    It 'refuses a link to <Target> as <Id>' -ForEach @(
        @{ Target = 'link.nc'; Id = 'LinkLoop' }
        @{ Target = 'absent/file.nc'; Id = 'FolderNotFound' }
    ) {
        New-Link link.nc $Target
        { Write-Result "$folder/link.nc" -Force } | Should -Throw -ErrorId "$Id,*"
    }
}

# Windows has other permissions and devices, which Windows.Tests.ps1 covers.
if (-not $IsWindows) {
    Describe '-Force on Linux and macOS' {
        BeforeEach { $folder = New-Folder }

        It 'follows .. from where a linked folder really is' {
            $null = New-Item -ItemType Directory "$folder/far/runs"
            ln -s far/runs "$folder/runs"
            ln -s ../kept.nc "$folder/runs/link.nc"
            Write-Result "$folder/runs/link.nc" -Force
            "$folder/far/kept.nc" | Should -Exist
            "$folder/kept.nc" | Should -Not -Exist
        }

        It 'keeps the mode <_>' -ForEach '600', '666', '444', '750' {
            Set-Content "$folder/a.nc" 'old'
            chmod $_ "$folder/a.nc"
            Write-Result "$folder/a.nc" -Force
            [Convert]::ToString([int][IO.File]::GetUnixFileMode("$folder/a.nc"), 8) | Should -Be $_
            Import-ClosureData "$folder/a.nc" | Should -Not -BeNullOrEmpty
        }

        It 'keeps the owner and the group' -Skip:(-not [Environment]::IsPrivilegedProcess) {
            Set-Content "$folder/a.nc" 'old'
            chown 1234:5678 "$folder/a.nc"
            Write-Result "$folder/a.nc" -Force
            ls -ln "$folder/a.nc" | Should -Match ' 1234 +5678 '
        }

        It 'neither replaces nor waits for a pipe' {
            mkfifo "$folder/pipe.csv"
            { Write-Result "$folder/pipe.csv" -Force } | Should -Throw -ErrorId 'NotARegularFile,*'
            ls -l "$folder/pipe.csv" | Should -BeLike 'p*'
            { Import-Trajectory "$folder/pipe.csv" -ErrorAction Stop } | Should -Throw '*pipe or a device*'
        }

        It 'refuses a link to a device' {
            # A fault would replace the device. So root, who could, gets one of its own where the system allows that.
            $device = [Environment]::IsPrivilegedProcess ? "$folder/null" : '/dev/null'
            if ($device -ne '/dev/null') {
                mknod $device c 1 3 2>$null
                if ($LASTEXITCODE) { Set-ItResult -Skipped -Because 'root may not make a device here' }
            }
            ln -s $device "$folder/link.csv"
            { Write-Result "$folder/link.csv" -Force } | Should -Throw -ErrorId 'NotARegularFile,*'
            ls -l $device | Should -BeLike 'c*'
        }
    }
}
