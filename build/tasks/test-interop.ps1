# Checks files and exported code against outside programs.
# Needs Debian's gcc, gfortran, python3-numpy, python3-xarray, python3-netcdf4 and netcdf-bin.
[CmdletBinding()]
param([string] $Filter)

Invoke-Task build
Complete-TestRun (Invoke-PesterSuite Interop $Filter) $Filter
