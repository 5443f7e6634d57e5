# NetCdfTests.cs holds the writer to the bytes in reference/written-netcdf.hex. Here outside programs read those bytes.
BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    . "$PSScriptRoot/Python.ps1"
    $file = Join-Path $TestDrive written.nc
    [IO.File]::WriteAllBytes($file, [Convert]::FromHexString(-join (Get-Content -LiteralPath "$PSScriptRoot/../reference/written-netcdf.hex")))
}

Describe 'A file from the NetCDF writer' {
    It 'opens in ncdump with every name and value' {
        ncdump -k $file | Should -Be '64-bit offset'
        (ncdump $file) -join "`n" | Should -BeExactly ((Get-Content -LiteralPath "$PSScriptRoot/written-netcdf.cdl") -join "`n")
    }

    It 'opens in xarray with named dimensions' {
        $script = 'import sys, xarray; d = xarray.open_dataset(sys.argv[1]); print(d.x.dims, d.x.sel(time=0.5).values.tolist(), int(d.seed), ascii(d.equations))'
        Invoke-Python -c $script $file | Should -BeExactly "('time', 'site') [1e-300, 4.0] -7 `"x' = -x/\u03b5`""
    }
}
