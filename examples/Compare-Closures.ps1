<#
.SYNOPSIS
Ranks closures on climate, forecast and response.

.DESCRIPTION
The closures are made from one full run and judged on an independent one. Every score is an error in per cent, so lower is better.
Climate is the geometric mean of the four relative errors of Compare-Statistics. Forecast is the CRPS at -Lead, against the
standard deviation. Response is the miss in the shifts of the mean and the standard deviation, against the full model's shifts.
Each comes with its sampling noise; ranks mean little between scores that lie closer than that.

.EXAMPLE
./examples/Compare-Closures.ps1 -OutputPath ranking | Format-Table
#>
[CmdletBinding()]
param(
    # The parameters a, b, c and d of the paper's coupling.
    [double[]] $Coupling = @(1, -0.8, -0.3, -0.3),
    # Other parameters of RescaledLorenz96.
    [hashtable] $Parameter = @{},
    [string[]] $Closure = @('Fdt', 'ZeroOrder', 'MeanState', 'Polynomial', 'Regression', 'Averaged'),
    [string[]] $Noise = @('None', 'White', 'AR1'),
    # The length of every run.
    [double] $Duration = 10000,
    [int] $Starts = 512,
    [double] $Lead = 5,
    # The value to which Fx is changed.
    [double] $Forcing = 7,
    # A folder for three figures.
    [string] $OutputPath
)

Set-StrictMode -Version Latest
. (Join-Path $PSScriptRoot 'Import.ps1')

function Get-GeometricMean([psobject] $Errors) {
    [Math]::Pow($Errors.Pdf * $Errors.Autocorrelation * $Errors.CrossCorrelation * $Errors.EnergyCorrelation, 0.25)
}

# The shifts of the mean and of the standard deviation, which share one unit, and their summed sampling variance.
function Get-Shift([psobject] $Shift) {
    $before, $after = [Math]::Sqrt($Shift.Before.Variance), [Math]::Sqrt($Shift.After.Variance)
    [pscustomobject]@{
        Mean      = $Shift.Mean
        Deviation = $after - $before
        Noise     = [Math]::Pow($Shift.MeanStandardError, 2) + [Math]::Pow($Shift.VarianceStandardError / ($before + $after), 2)
    }
}

$system = New-TwoScaleSystem -Coupling $Coupling -Parameter $Parameter -ErrorAction Stop
$truth = $system | Invoke-TwoScaleRun -Duration $Duration -Seed 2 -ErrorAction Stop
$models = $system | Invoke-TwoScaleRun -Duration $Duration -Seed 1 | New-ReducedModel -Closure $Closure -Noise $Noise

$climates = @($models | Invoke-ReducedRun | Compare-Statistics -Reference $truth)
$forecasts = @($models | Measure-ForecastSkill -Reference $truth -MaxLead $Lead -Starts $Starts -Perturbation 0.02)
$responses = @($models | Measure-ForcingResponse @{ Fx = $Forcing } -Reference $truth)

$rows = foreach ($name in $models.Name) {
    $climate, $forecast, $response = $climates, $forecasts, $responses | ForEach-Object { , @($_ | Where-Object Model -EQ $name) }
    if (-not ($climate -and $forecast -and $response)) {
        Write-Warning "$name failed one of the three trials, so it is not ranked."
        continue
    }
    $own, $full = (Get-Shift $response[0].ModelShift), (Get-Shift $response[0].ReferenceShift)
    $size = [double]::Hypot($full.Mean, $full.Deviation)
    [pscustomobject]@{
        Model         = $name
        MeanRank      = 0.0
        Climate       = 100 * (Get-GeometricMean $climate[0])
        ClimateNoise  = 100 * (Get-GeometricMean $climate[0].NoiseFloor)
        Forecast      = 100 * $forecast[0].Crps[-1] / $forecast[0].ClimateDeviation
        ForecastNoise = 100 * $forecast[0].StandardError.Crps[-1] / $forecast[0].ClimateDeviation
        Response      = 100 * [double]::Hypot($own.Mean - $full.Mean, $own.Deviation - $full.Deviation) / $size
        ResponseNoise = 100 * [Math]::Sqrt($own.Noise + $full.Noise) / $size
    }
}
foreach ($row in $rows) {
    $ranks = foreach ($score in 'Climate', 'Forecast', 'Response') { 1 + @($rows | Where-Object $score -LT $row.$score).Count }
    $row.MeanRank = ($ranks | Measure-Object -Average).Average
}

if ($OutputPath) {
    $null = New-Item -ItemType Directory -Path $OutputPath -Force
    $null = $climates | Export-ClosurePlot -LiteralPath (Join-Path $OutputPath 'climate.png') -Force
    $null = $forecasts | Export-ClosurePlot -LiteralPath (Join-Path $OutputPath 'forecast.png') -Force
    $null = $responses | Export-ClosurePlot -LiteralPath (Join-Path $OutputPath 'response.png') -Force
}
$rows | Sort-Object MeanRank, Climate
