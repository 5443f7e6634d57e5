<#
.SYNOPSIS
Judges closures on the published systems, and writes the tables of docs/reference/scoreboard.md.
.DESCRIPTION
Each system, closure and seed has a file of its own, so a run that was stopped goes on where it was.
The page is rewritten once every cell has a seed.
.EXAMPLE
./build.sh scoreboard -System Wells,CamNoise -Closure Regression+White -Force
#>
[CmdletBinding()]
param(
    # Names from the page, separated by commas. All by default. Published and Climates stand for the first two tables.
    [string[]] $System = @(),
    [string[]] $Closure = @(),
    [string[]] $Seed = @(),
    # Measures again what has been measured. Give it after a change to the code.
    [switch] $Force,
    [string] $Path = (Join-Path $PSScriptRoot '../../artifacts/scoreboard')
)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'
[cultureinfo]::CurrentCulture = [cultureinfo]::InvariantCulture
$root = Join-Path $PSScriptRoot '../..'
. (Join-Path $root 'examples/Import.ps1')
. (Join-Path $PSScriptRoot 'Measure.ps1')
. (Join-Path $PSScriptRoot 'Tables.ps1')
. (Join-Path $PSScriptRoot 'Records.ps1')
. (Join-Path $PSScriptRoot 'Climates.ps1')

# pwsh -File passes a list as one string.
function Select-Known([string[]] $Given, [string[]] $Known, [string] $What) {
    $names = @($Given -split '[, ]' -ne '')
    $unknown = $names.Where{ $_ -notin $Known }
    if ($unknown) { throw "There is no $What $($unknown[0]). Give some of: $($Known -join ', ')." }
    $Known.Where{ -not $names -or $_ -in $names }
}

function Write-Whole([string] $File, [string] $Text) {
    [IO.File]::WriteAllText("$File.part", $Text)
    [IO.File]::Move("$File.part", $File, $true)
}

$table = Import-PowerShellDataFile -LiteralPath (Join-Path $PSScriptRoot 'Plan.psd1')
$regimes = (Import-PowerShellDataFile -LiteralPath (Join-Path $root 'examples/Published.psd1')).Regimes
$cases = [ordered]@{}
foreach ($one in $table.Systems) { $cases[$one.Name] = @{ System = @{ Name = $one.Name }; Settings = $one.Settings } }
foreach ($number in 1..$regimes.Count) {
    $cases["Regime$number"] = @{ System = @{ Coupling = $regimes[$number - 1].Coupling }; Settings = $table.RegimeSettings }
}

$closures = $table.Closures
$seeds = '1', '2', '3'
$folder = (New-Item -ItemType Directory -Path $Path -Force).FullName
function Get-EntryFile([string] $Name, [string] $Model, [string] $Number) { Join-Path $folder "$Name-$Model-$Number.json" }

$chosen = @(Select-Known $System (@($cases.Keys) + 'Published' + 'Climates') 'system')
$chosenSystems = @($chosen.Where{ $_ -in $cases.Keys })
$chosenClosures = @(Select-Known $Closure $closures 'closure')
$chosenSeeds = @(Select-Known $Seed $seeds 'seed')
foreach ($number in $chosenSeeds) {
    foreach ($name in $chosenSystems) {
        $wanted = @($chosenClosures.Where{ $Force -or -not (Test-Path -LiteralPath (Get-EntryFile $name $_ $number)) })
        if (-not $wanted) { continue }

        $clock = [Diagnostics.Stopwatch]::StartNew()
        $definition, $settings = $cases[$name].System, $cases[$name].Settings

        # An experiment needs one closure that applies, and ZeroOrder always does. Failures are entries, and not errors.
        $experiment = New-TwoScaleSystem @definition |
            Invoke-ClosureExperiment -Closure (@('ZeroOrder') + $wanted) -Seed $number @settings -WarningAction Ignore -ErrorAction SilentlyContinue -ErrorVariable errors
        if (-not $experiment) { throw $errors[0] }

        $fullCost = Get-RunCost $experiment.FullRun
        foreach ($model in $wanted) {
            $entry = (Get-Entry $experiment $model $fullCost) + @{ System = $name; Closure = $model; Seed = [int] $number }
            Write-Whole (Get-EntryFile $name $model $number) ($entry | ConvertTo-Json)
        }
        Write-Host "$name, seed ${number}: $($clock.Elapsed.TotalSeconds.ToString('F0')) s"
    }
}

foreach ($group in $table.Records.Ours.Where{ 'Published' -in $chosen } | Group-Object { $_.System }) {
    $plan, $reference = $table.Records.Judging[$group.Name], $null
    foreach ($number in $chosenSeeds) {
        foreach ($record in $group.Group) {
            $file = Get-EntryFile Published (Get-RecordName $record) $number
            if (-not $Force -and (Test-Path -LiteralPath $file)) { continue }

            $reference ??= New-RecordReference $group.Name $plan
            Write-Whole $file (Get-Record $record $plan $reference $number | ConvertTo-Json)
        }
    }
}

foreach ($case in $table.Climates.Where{ 'Climates' -in $chosen }) {
    foreach ($number in $chosenSeeds) {
        $file = Get-EntryFile Climates $case.Name $number
        if ($Force -or -not (Test-Path -LiteralPath $file)) { Write-Whole $file (Get-Climate $case $number | ConvertTo-Json) }
    }
}

$stored = @(Get-ChildItem -LiteralPath $folder -Filter *.json | ForEach-Object { Get-Content -LiteralPath $_.FullName -Raw | ConvertFrom-Json -AsHashtable })
$entries = $stored.Where{ $_['System'] -in $cases.Keys -and $_['Closure'] -in $closures }
$records = $stored.Where{ $_['Record'] -in $table.Records.Ours.ForEach{ Get-RecordName $_ } }
if ('Published' -in $chosen) { Format-Records $records $table.Records }
$climates = $stored.Where{ $_['Climate'] -in $table.Climates.Name }
if ('Climates' -in $chosen) { Format-Climates $climates $table.Climates }
if ($chosenSystems) { Format-Scoreboard $entries $chosenSystems $chosenClosures }
$cells = @($entries.ForEach{ "$($_.System) $($_.Closure)" } + $records.ForEach{ $_.Record } + $climates.ForEach{ $_.Climate } | Select-Object -Unique)
if ($cells.Count -eq $cases.Count * $closures.Count + $table.Records.Ours.Count + $table.Climates.Count) {
    $page = Join-Path $root 'docs/reference/scoreboard.md'
    $mark = "<!-- The rest is written by ./build.sh scoreboard. -->`n"
    $introduction = ([IO.File]::ReadAllText($page).ReplaceLineEndings("`n") -split [regex]::Escape($mark))[0]
    $lines = (Format-Records $records $table.Records) + (Format-Climates $climates $table.Climates) + (Format-Scoreboard $entries $cases.Keys $closures)
    Write-Whole $page "$introduction$mark$($lines -join "`n")`n"
}
