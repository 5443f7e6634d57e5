# Runs the Python that has NumPy, xarray, netCDF4 and h5py: the one that CLOSURE_PYTHON names, or else Debian's, or else the first on the path.
function Invoke-Python {
    $python = $env:CLOSURE_PYTHON ?? ((Test-Path /usr/bin/python3) ? '/usr/bin/python3' : 'python')
    $lines = & $python -W ignore @args 2>&1
    if ($LASTEXITCODE) { throw "$python ended with code ${LASTEXITCODE}:`n$($lines -join "`n")" }
    $lines
}
