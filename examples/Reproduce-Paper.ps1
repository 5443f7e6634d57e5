<#
.SYNOPSIS
Repeats the eight experiments of Abramov (arXiv:1203.4252): four tables beside the published ones, and eight figures.

.DESCRIPTION
The tables go to the screen and to errors.csv, and one row for each regime and statistic goes down the pipeline. The paper
states neither its norm nor its lags, so its numbers are on another scale than the relative errors here; docs/reference/reproduction.md
compares the two.

.EXAMPLE
$rows = ./examples/Reproduce-Paper.ps1 -Duration 80000
#>
[CmdletBinding()]
param(
    # The length of every run. The paper used 10,000, at which sampling noise is as large as several of its errors.
    [double] $Duration = 80000,
    # Which of the eight regimes to run.
    [ValidateRange(1, 8)] [int[]] $Regime = 1..8,
    [long] $Seed = 1,
    [string] $OutputPath = 'paper'
)

$ErrorActionPreference = 'Stop'
. (Join-Path $PSScriptRoot 'Import.ps1')
$published = (Import-PowerShellDataFile -LiteralPath (Join-Path $PSScriptRoot 'Published.psd1')).Regimes
$statistics = 'Pdf', 'Autocorrelation', 'CrossCorrelation', 'EnergyCorrelation'
$folder = (New-Item -ItemType Directory -Path $OutputPath -Force).FullName

$rows = foreach ($number in $Regime) {
    $paper = $published[$number - 1]
    $experiment = New-TwoScaleSystem -Coupling $paper.Coupling |
        Invoke-ClosureExperiment -Closure Fdt, ZeroOrder, MeanState -Duration $Duration -Seed $Seed
    $experiment | Export-ClosurePlot -LiteralPath (Join-Path $folder "figure-$number.png") -Force
    $fdt, $zeroOrder, $meanState = $experiment.Comparisons
    for ($i = 0; $i -lt $statistics.Count; $i++) {
        $name = $statistics[$i]
        [pscustomobject]@{
            Table              = [int][math]::Ceiling($number / 2)
            Coupling           = $paper.Coupling.ForEach{ "$_" } -join ', '
            Statistic          = $name
            Fdt                = $fdt.$name
            ZeroOrder          = $zeroOrder.$name
            MeanState          = $meanState.$name
            NoiseFloor         = $fdt.NoiseFloor.$name
            PublishedReduced   = $paper.Reduced[$i]
            PublishedZeroOrder = $paper.ZeroOrder[$i]
        }
    }
}

$numbers = 'Fdt', 'ZeroOrder', 'MeanState', 'NoiseFloor', 'PublishedReduced', 'PublishedZeroOrder'
$columns = @('Coupling', 'Statistic') + $numbers.ForEach{ @{ Label = $_; Expression = $_; FormatString = 'F4' } }
$rows | Format-Table -Property $columns -GroupBy Table | Out-String -Width 130 | Write-Host

# Numbers are written with a decimal point in every culture.
$text = foreach ($row in $rows) {
    $copy = $row.PSObject.Copy()
    foreach ($name in $numbers) { $copy.$name = "$($row.$name)" }
    $copy
}
$text | Export-Csv -LiteralPath (Join-Path $folder 'errors.csv')
$rows
