# How a sweep's memory grows, and what a second core gives. The module must be imported already.
[CmdletBinding()]
param([ValidateRange(8, 100000)] [int] $Cases = 200, [ValidateRange(2, 100000)] [int] $TimedCases = 12, [ValidateRange(1, 99)] [int] $Repeats = 5)

$system = New-TwoScaleSystem -Parameter @{ Nx = 8; epsilon = 0.05 }
$folder = [IO.Directory]::CreateTempSubdirectory('closure-sweep-')

# Every sweep gets a folder of its own, so that storing is measured and nothing is reused.
function Invoke-Sweep([int] $Count, [int] $Threads) {
    $grid = @{ d = (1..$Count).ForEach{ 0.3 * $_ / $Count } }
    $system | Invoke-ClosureSweep -Grid $grid -Duration 1600 -SpinUp 10 -Closure Fdt, ZeroOrder -ThreadCount $Threads -Path (Join-Path $folder (New-Guid)) -WarningAction Ignore -ProgressAction Ignore |
        ForEach-Object { if ($_.Status -ne 'Completed') { throw "A case of the benchmark failed: $($_.Error)" } else { $_ } }
}

function Get-Median([double[]] $Values) {
    $sorted = @($Values | Sort-Object)
    ($sorted[[Math]::Floor(($sorted.Count - 1) / 2)] + $sorted[[Math]::Floor($sorted.Count / 2)]) / 2
}

try {
    # The working set, unlike the managed heap, also shows native buffers and compiled kernels that are never freed.
    $memory = @(Invoke-Sweep $Cases 2 | Where-Object Closure -EQ Fdt | ForEach-Object { [Environment]::WorkingSet / 1MB })
    $quarter = [int][Math]::Floor($Cases / 4)
    $early, $late = (Get-Median $memory[$quarter..(2 * $quarter - 1)]), (Get-Median $memory[-$quarter..-1])
    [pscustomobject]@{
        Work     = "Memory of a $Cases-case sweep, last quarter against second"
        Measured = [Math]::Round($late / $early, 2)
        Target   = '<= 1.1'
        Met      = $late -le 1.1 * $early
        Detail   = '{0:F0} against {1:F0} MB' -f $late, $early
    }

    $seconds = @{ 1 = @(); 2 = @() }
    foreach ($threads in (1, 2) * $Repeats) {
        $seconds[$threads] += (Measure-Command { Invoke-Sweep $TimedCases $threads }).TotalSeconds
    }
    $one, $two = (Get-Median $seconds[1]), (Get-Median $seconds[2])
    [pscustomobject]@{
        Work     = "Speed of a $TimedCases-case sweep, two cores against one"
        Measured = [Math]::Round($one / $two, 2)
        Target   = '>= 1.8'
        Met      = $one -ge 1.8 * $two
        Detail   = '{0:F2} against {1:F2} s' -f $two, $one
    }
}
finally {
    $folder.Delete($true)
}
