# The fixtures are saved again by this build, and then read by programs that know only the description of the format.
BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    . "$PSScriptRoot/Python.ps1"
    $results = @{}
    foreach ($file in Get-ChildItem "$RepositoryRoot/tests/fixtures/format-1/*.nc") {
        $results[$file.BaseName] = Import-ClosureData $file
        $results[$file.BaseName] | Export-ClosureData "$TestDrive/$($file.Name)"
    }
    $results.Values | Export-ClosureData "$TestDrive/all.nc"
    $found = Invoke-Python "$PSScriptRoot/read_results.py" $TestDrive | ConvertFrom-Json
}

Describe 'A file of results' {
    It 'opens in ncdump' {
        foreach ($file in Get-ChildItem "$TestDrive/*.nc") {
            (ncdump $file) -join "`n" | Should -Match ':format_version = 3 ;'
            $LASTEXITCODE | Should -Be 0
        }
        (ncdump -h "$TestDrive/run.nc").Trim() | Should -Contain 'double slow(member, time, slow_variable) ;'
    }

    It 'opens in xarray with named and labelled dimensions' {
        $found.Axes | Should -Be 'member time slow_variable', 'member time fast_variable', 'variance forcing', 'bin', 'lag', 'lead'
        $found.Sample | Should -Be $results.run.Fast.GetSeries('y[2]', 1)[2]
        $found.Entry | Should -Be $results.operator.MultiplierToMean[0, 1]
        $found.Correlation | Should -Be $results.statistics.Autocorrelation[2]
        $found.Names | Should -Be $results.trajectory.Names
    }

    It 'says where it came from, and has the checksum that is described' {
        $found.Seed | Should -Be $results.run.Settings.Seed
        $found.Equations | Should -BeExactly $results.run.System.Equations
        $found.Sound | Should -Be ($results.Count + 1)
    }

    It 'holds packed operators and expressions as described' {
        $found.Unpacked | Should -Be $found.Entry
        $found.UnpackedAgrees | Should -BeTrue
        $tendency = $results.fdt | Get-Tendency -State 1, 2, 3, 4
        0..3 | ForEach-Object { [Math]::Abs($found.Tendency[$_] - $tendency[$_]) | Should -BeLessThan 1e-12 }
    }

    It 'still gives its series by name after xarray has saved it as <_>' -ForEach 'NETCDF4', 'NETCDF3_64BIT' {
        $copy = "$TestDrive/copy.$_"
        Invoke-Python -c 'import sys, xarray; xarray.load_dataset(sys.argv[1]).isel(time=slice(5)).to_netcdf(sys.argv[2], format=sys.argv[3])' "$TestDrive/run.nc" $copy $_
        (Import-Trajectory $copy -Variable slow -WarningAction SilentlyContinue).GetState(4, 1) | Should -Be $results.run.Slow.GetState(4, 1)
        { Import-ClosureData $copy -ErrorAction Stop } | Should -Throw -ErrorId ($_ -eq 'NETCDF4' ? 'NotClosureData,*' : 'ChecksumMismatch,*')
    }
}
