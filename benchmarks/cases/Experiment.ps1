# The whole experiment: its cost, that of its reduced run, and how it grows with duration and size.
$system = New-TwoScaleSystem -Coupling $Coupling
$large = New-TwoScaleSystem -Coupling $Coupling -Parameter @{ Nx = 200 }
$full = $system | Invoke-TwoScaleRun
$operator = $full | Get-ResponseOperator
$model = $operator | New-ReducedModel

$time = Measure-Interleaved ([ordered]@{
        Baseline   = New-Baseline
        Experiment = { $system | Invoke-ClosureExperiment -ThreadCount 2 }
        Full       = { $system | Invoke-TwoScaleRun -ThreadCount 2 }
        Operator   = { $full | Get-ResponseOperator -ThreadCount 2 }
        Reduced    = { $model | Invoke-ReducedRun -ThreadCount 2 }
        FullOne    = { $system | Invoke-TwoScaleRun -ThreadCount 1 }
        ReducedOne = { $model | Invoke-ReducedRun -ThreadCount 1 }
        Statistics = { $full | Measure-Statistics -ThreadCount 2 }
    })
New-Row 'Default experiment / B' ($time.Experiment / $time.Baseline) -AtMost 1.5 -Detail (
    '{0:F2} s: full run {1:F2}, operators {2:F2}, each of three statistics {3:F3}' -f $time.Experiment, $time.Full, $time.Operator, $time.Statistics)
New-Row 'Full run / Fdt run, one thread' ($time.FullOne / $time.ReducedOne) -AtLeast 25 -Detail ('{0:F0} against {1:F1} ms' -f (1000 * $time.FullOne), (1000 * $time.ReducedOne))
New-Row 'Full run / Fdt run, two threads' ($time.Full / $time.Reduced) -AtLeast 25 -Detail ('{0:F0} against {1:F1} ms' -f (1000 * $time.Full), (1000 * $time.Reduced))

$second = {
    Import-Module $Manifest
    $system, $baseline = (New-TwoScaleSystem -Coupling $Coupling), (New-Baseline)
    $null = $system | Invoke-ClosureExperiment -ThreadCount 2
    (Measure-Command { $system | Invoke-ClosureExperiment -ThreadCount 2 }).TotalSeconds / (& $baseline)
}
$ratios = Use-Environment @{ CLOSURE_LINEAR_ALGEBRA = 'Embedded' } { (1..5).ForEach{ Invoke-Fresh $second } } | Sort-Object
New-Row 'Second experiment of a process, embedded algebra / B' $ratios[2] -AtMost 1.5 -Detail ('{0:F2} to {1:F2}' -f $ratios[0], $ratios[-1])

$time = Measure-Interleaved -Count 3 ([ordered]@{
        Experiment   = { $system | Invoke-ClosureExperiment }
        Long         = { $system | Invoke-ClosureExperiment -Duration 100000 }
        Large        = { $large | Invoke-ClosureExperiment }
        Operator     = { $full | Get-ResponseOperator }
        LongOperator = { $full | Get-ResponseOperator -Duration 1e6 }
    })
New-Row 'Ten times the duration, experiment' ($time.Long / $time.Experiment) -AtMost 11
New-Row 'Ten times the duration, operators' ($time.LongOperator / $time.Operator) -AtMost 11
New-Row 'Ten times the size, experiment' ($time.Large / $time.Experiment) -AtMost 15 -Detail ('{0:F1} s' -f $time.Large)
