<#
.SYNOPSIS
Writes forty years of a simulated sea-surface temperature as NetCDF, for the guide to fields.

.DESCRIPTION
Five patterns follow a linear stochastic model in which a northern anomaly feeds a damped equatorial oscillation. Seasons, a trend
and a little noise at each point are added, and two corners of the grid are land. Import the module first.

.EXAMPLE
./examples/New-SimulatedField.ps1 sst.nc
#>
using namespace ClosureCore.Simulation

[CmdletBinding()]
param([Parameter(Mandatory)] [string] $Path, [int] $Seed = 1)

$ErrorActionPreference = 'Stop'
$months = 480
$amplitudes = (New-ReducedModel -Equations @'
slow east, west, north, south, basin
east'  = -0.10*east + 0.16*west + 0.35*north
west'  = -0.12*east - 0.08*west
north' = -0.18*north
south' = -0.25*south + 0.05*east
basin' = -0.15*basin + 0.06*east
noise east = 0.15; noise west = 0.15; noise north = 0.25; noise south = 0.3; noise basin = 0.12
'@ | Invoke-ReducedRun -Duration $months -Members 1 -SampleInterval 1 -SpinUp 100 -Seed $Seed).Slow

# The latitude and the longitude of each pattern's centre, and its widths.
$centres = (0, 245, 9, 35), (0, 165, 10, 22), (20, 215, 8, 25), (-20, 215, 8, 28), (0, 200, 45, 120)
$latitudes, $longitudes = (-6..6).ForEach{ 5.0 * $_ }, (0..20).ForEach{ 130 + 7.5 * $_ }
$points = foreach ($i in 0..12) {
    foreach ($j in 0..20) {
        $y, $x = $latitudes[$i], $longitudes[$j]
        if (($y -le -15 -and $x -le 150) -or ($y -ge 10 -and $x -ge 285 - 1.5 * $y)) { continue }
        $shapes = $centres.ForEach{ [math]::Exp(-[math]::Pow(($y - $_[0]) / $_[2], 2) - [math]::Pow(($x - $_[1]) / $_[3], 2)) }
        @{ Name = "sst[$($i + 1),$($j + 1)]"; Latitude = $y; Shapes = $shapes }
    }
}

$random = [Random]::new($Seed)
$rows = foreach ($month in 0..($months - 1)) {
    $state, $season = $amplitudes.GetState($month), [math]::Cos([math]::PI * ($month - 7) / 6)
    $values = foreach ($point in $points) {
        $y, $shapes = $point.Latitude, $point.Shapes
        $value = 28 - $y * $y / 120 + $season * $y / 12 + $month / 900 + 0.5 * ($random.NextDouble() - 0.5)
        for ($k = 0; $k -lt 5; $k++) { $value += $state[$k] * $shapes[$k] }
        "$([math]::Round($value, 3))"
    }
    '{0}-{1:00},{2}' -f (1985 + [math]::Floor($month / 12)), ($month % 12 + 1), ($values -join ',')
}

# A table gives the record its dates, and a description its grid.
$table = Join-Path ([IO.Path]::GetTempPath()) "$([guid]::NewGuid()).csv"
try {
    @('date,' + ($points.Name.ForEach{ "`"$_`"" } -join ',')) + $rows | Set-Content -LiteralPath $table
    ([TrajectoryDescription]@{
        Name   = 'Simulated SST'
        Units  = @('degC') * $points.Count
        Fields = [FieldGrid]::new('sst', [Coordinate]::new('lat', $latitudes), [Coordinate]::new('lon', $longitudes))
    }).Of((Import-Trajectory -LiteralPath $table -SampleInterval 1)) | Export-ClosureData -LiteralPath $Path -Format CF
}
finally {
    Remove-Item -LiteralPath $table -ErrorAction Ignore
}
