# From equations to a verdict: one experiment with Auto on each system, and how fast its model then runs.
. (Join-Path $Benchmarks 'scoreboard/Measure.ps1')
$plan = Import-PowerShellDataFile -LiteralPath (Join-Path $Benchmarks 'scoreboard/Plan.psd1')
$regimes = (Import-PowerShellDataFile -LiteralPath (Join-Path $Benchmarks '../examples/Published.psd1')).Regimes
$baseline = New-Baseline

function Get-Files([string] $Folder) {
    (Get-ChildItem -LiteralPath (Join-Path $Benchmarks "systems/$Folder")).ForEach{ @{ LiteralPath = $_.FullName } }
}

# The pilot run is part of the wait, so each system is new.
function Measure-Auto([hashtable] $Definition, [int] $Lengths = 1) {
    $settings = $Lengths -eq 1 ? @{} : @{ Duration = $Lengths * (New-TwoScaleSystem @Definition | Invoke-TwoScaleRun).Settings.Duration }
    [GC]::Collect()
    $watch = [Diagnostics.Stopwatch]::StartNew()
    $experiment = New-TwoScaleSystem @Definition | Invoke-ClosureExperiment -Closure Auto -ThreadCount 2 @settings
    $seconds = $watch.Elapsed.TotalSeconds
    $cost = (Get-RunCost $experiment.ReducedRuns[0]) / (Get-RunCost $experiment.FullRun)
    $warned = @($experiment.Warnings -like '*times as fast as the full one*').Count ? ', with a warning' : ''
    [pscustomobject]@{
        Name     = $Definition['Coupling'] ? $Definition.Coupling -join ',' : $experiment.System.Name
        Seconds  = $seconds
        Baseline = & $baseline
        Cost     = $cost
        Detail   = 'speed-up {0:0.#} timed, {1:0.#} counted{2}' -f (1 / $cost), $experiment.Comparisons[0].Speedup, $warned
    }
}

function Get-Median([double[]] $Values) { @($Values | Sort-Object)[[math]::Floor($Values.Count / 2)] }

# The first experiment of a process also waits for the just-in-time compiler.
$null = New-TwoScaleSystem Wells | Invoke-ClosureExperiment -Closure Auto
$scoreboard = ($plan.Systems.ForEach{ @{ Name = $_.Name } } + $regimes.ForEach{ @{ Coupling = $_.Coupling } }).ForEach{ Measure-Auto $_ }
$all = $scoreboard + (Get-Files known).ForEach{ Measure-Auto $_ }
$b = Get-Median $all.Baseline
New-Row 'Experiment with Auto / B, median' ((Get-Median $all.Seconds) / $b) -AtMost 4 -Detail ('B is {0:F2} s' -f $b)
New-Row '  over the scoreboard alone' ((Get-Median $scoreboard.Seconds) / $b)
foreach ($one in $all | Sort-Object Seconds) { New-Row "  $($one.Name)" ($one.Seconds / $b) -AtMost 30 -Detail $one.Detail }

$varied = (Get-Files varied).ForEach{ Measure-Auto $_ -Lengths 4 }
New-Row 'With runs of four lengths / B, median' ((Get-Median $varied.Seconds) / $b)
foreach ($one in $varied | Sort-Object Seconds) { New-Row "  $($one.Name)" ($one.Seconds / $b) -AtMost 60 -Detail $one.Detail }

# Each coefficient is drawn from the range that the paper's regimes span.
$random = [Random]::new(1)
$drawn = (1..10).ForEach{ Measure-Auto @{ Coupling = (1, 0.8, 0.3, 0.3).ForEach{ [math]::Round($_ * (2 * $random.NextDouble() - 1), 2) } } }
New-Row 'Reduced run / full run, worst of ten couplings' ($drawn.Cost | Measure-Object -Maximum).Maximum -AtMost 0.25
foreach ($one in $drawn | Sort-Object Cost) { New-Row "  $($one.Name)" $one.Cost -Detail $one.Detail }
